import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomBytes } from '../../test/support/pictures.ts';
import { A20 } from '../api/a20.ts';
import { makeEdid } from '../devices/monitor/edid.ts';
import { Monitor } from '../devices/monitor/monitor.ts';

const at = (offset) => 0x01c16000 + offset;
const START = 1 << 30;

function board(edid?: Uint8Array) {
  const a20 = new A20({ coldStart: true, dramBytes: 2 ** 24 });
  a20.write32(0x01c20010, 0x80008064);
  a20.write32(0x01c20064, 1 << 11);
  a20.write32(0x01c20150, 0x80000000);
  a20.write32(at(0x004), 0x80000000);
  a20.write32(at(0x208), 0xfa4ef7f8);
  a20.write32(at(0x500), 0x80000001);
  a20.write32(at(0x540), 0x300);
  if (edid) a20.chip.hdmi.connect(new Monitor(edid));
  return a20;
}

/** U-Boot: a command for every 16 bytes, and the FIFO is read once it has ended. */
function readLikeUBoot(a20, length) {
  const bytes = [];
  for (let offset = 0; offset < length; offset += 16) {
    a20.write32(at(0x510), 0x80000000);
    a20.write32(at(0x504), ((offset >> 8) << 24) | 0x600050 | ((offset & 0xff) << 8));
    a20.write32(at(0x51c), 16);
    a20.write32(at(0x520), 6);
    a20.write32(at(0x500), a20.read32(at(0x500)) | START);
    if (a20.read32(at(0x500)) & START) return 'timeout';
    for (let count = 0; count < 16; count++) bytes.push(a20.read8(at(0x518)));
  }
  return Uint8Array.from(bytes);
}

/** Linux: a command for each I2C message, whose bytes move while it runs. */
function messageLikeLinux(a20, address, data: number[] | number) {
  const reads = typeof data === 'number';
  const length = reads ? data : data.length;
  a20.write32(at(0x500), 0x80000000 | (reads ? 0 : 0x100));
  a20.write32(at(0x504), address);
  a20.write32(at(0x510), 0x800000f1);
  expect(a20.read32(at(0x510))).toBe(0xf1);
  a20.write32(at(0x51c), length);
  a20.write32(at(0x520), reads ? 5 : 3);
  a20.write32(at(0x50c), 0xff);
  a20.write32(at(0x500), a20.read32(at(0x500)) | START);
  const bytes = [];
  for (let done = 0; done < length;) {
    const status = a20.read32(at(0x50c));
    if (status & 0xee) return 'error';
    if (!(status & 0x11)) return 'timeout';
    for (const end = Math.min(length, done + 16); done < end; done++) {
      if (reads) bytes.push(a20.read8(at(0x518)));
      else a20.write8(at(0x518), data[done]);
    }
    a20.write32(at(0x50c), 0x10);
  }
  expect(a20.read32(at(0x500)) & START).toBe(0);
  expect(a20.read32(at(0x50c)) & 0xef).toBe(1);
  return bytes;
}

describe('reading an EDID', () => {
  const edid = makeEdid('1080p60');

  it("works with U-Boot's sequence", () => {
    expect(edid).toHaveLength(256);
    expect(readLikeUBoot(board(edid), 256)).toEqual(edid);
  });

  it("works with Linux's sequence", () => {
    const a20 = board(edid);
    const blocks = [0, 128].flatMap((offset) => [
      ...messageLikeLinux(a20, 0x50, [offset]),
      ...messageLikeLinux(a20, 0x50, 128),
    ]);
    expect(Uint8Array.from(blocks)).toEqual(edid);
  });

  it('gives any run of bytes, wrapping at the end of the segment', () => {
    const bytes = randomBytes(256, 1);
    const a20 = board(bytes);
    fc.assert(
      fc.property(fc.nat(255), fc.integer({ min: 1, max: 300 }), (offset, length) => {
        messageLikeLinux(a20, 0x50, [offset]);
        expect(messageLikeLinux(a20, 0x50, length)).toEqual(
          Array.from({ length }, (_, n) => bytes[(offset + n) % 256]),
        );
      }),
      { numRuns: 20 },
    );
  });

  it('reaches a second segment with the E-DDC command', () => {
    const long = randomBytes(512, 2);
    expect(readLikeUBoot(board(long), 512)).toEqual(long);
  });
});

describe('a command that cannot work', () => {
  it('gets no ACK without a monitor, or at another address', () => {
    for (const [a20, address] of [
      [board(), 0x50],
      [board(makeEdid('720p')), 0x51],
    ] as const) {
      expect(messageLikeLinux(a20, address, 1)).toBe('error');
      expect(a20.read32(at(0x50c))).toBe(0x04);
    }
  });

  it('waits for the TMDS clock', () => {
    const a20 = board(makeEdid('720p'));
    a20.set('CCU.PLL3_CFG.ENABLE', 0);
    expect(readLikeUBoot(a20, 16)).toBe('timeout');
    a20.set('CCU.PLL3_CFG.ENABLE', 1);
    expect(a20.read32(at(0x514)) & 0x7f).toBe(0x50);
  });

  it('is dropped when the controller is switched off', () => {
    const a20 = board(makeEdid('720p'));
    a20.set('CCU.PLL3_CFG.ENABLE', 0);
    expect(readLikeUBoot(a20, 16)).toBe('timeout');
    a20.write32(at(0x500), START);
    expect(a20.read32(at(0x500))).toBe(0);
  });

  it('is a bus error with the pads off', () => {
    const a20 = board(makeEdid('720p'));
    a20.write32(at(0x540), 0);
    messageLikeLinux(a20, 0x50, 1);
    expect(a20.read32(at(0x50c))).toBe(0x02);
  });

  it('flags misuse of the FIFO, and interrupts if asked to', () => {
    const a20 = board();
    a20.write32(at(0x508), 0x40);
    expect([a20.read8(at(0x518)), a20.read32(at(0x50c)), a20.interruptLevel(90)]).toEqual([0, 0x40, true]);
    a20.write8(at(0x518), 1);
    a20.write32(at(0x500), 0x80000100);
    for (let count = 0; count < 17; count++) a20.write8(at(0x518), count);
    expect(a20.read32(at(0x50c))).toBe(0xe0);
    a20.write32(at(0x500), 0x80000001);
    expect([a20.read32(at(0x500)), a20.read32(at(0x514)), a20.interruptLevel(90)]).toEqual([0x80000000, 0x20, false]);
  });
});

it('shows hot plug', () => {
  const a20 = board();
  expect(a20.read32(at(0x00c))).toBe(0);
  a20.chip.hdmi.connect(new Monitor(makeEdid('720p')));
  expect(a20.read32(at(0x00c))).toBe(0xff01);
  a20.chip.hdmi.connect(undefined);
  expect(a20.read32(at(0x00c))).toBe(0);
});

it('ends an audio reset, for which the vendor driver spins', () => {
  const a20 = board();
  a20.write32(at(0x040), 0x40000000);
  expect(a20.read32(at(0x040))).toBe(0);
});
