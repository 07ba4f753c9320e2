import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUFFER_B, bt656, csiScript, PLANES, smallChip, yuvFrame } from '../../test/support/cameras.ts';
import { expectFieldsCovered, type Scene } from '../../test/support/coverage.ts';
import { A20 } from '../api/a20.ts';
import { connectBt656, connectCamera, disconnectCamera, type SensorOptions } from '../api/capture.ts';
import { CSI0, CSI1 } from './registers.ts';

const [CD, FD, VS] = [1, 2, 0x80];
const FRAME_NS = 1e9 / 30;
const NONSENSE = /NaN|undefined|Infinity/;

/** Every byte of frame n is n. */
function* numbered() {
  for (let n = 1; ; n++) yield { width: 16, height: 8, format: 'YUV422', data: new Uint8Array(256).fill(n) };
}

function started(script: string, options = {}) {
  const a20 = smallChip(options);
  connectCamera(a20, 'CSI0', numbered());
  a20.play(`${csiScript()}\n${script}`);
  return a20;
}

const buffers = (a20: A20) => [a20.read8(PLANES[0]), a20.read8(PLANES[0] + BUFFER_B)];
const state = (a20: A20) => [a20.get('CSI0.BUF_STA[0]'), a20.get('CSI0.INT_STA[0]')];

describe.each([
  { block: 'CSI0', base: 0x01c09000, line: 74 },
  { block: 'CSI1', base: 0x01c1d000, line: 75 },
] as const)("Linux's sun4i-csi on $block", ({ block, base, line }) => {
  function stream(assume = {}) {
    const a20 = new A20({ coldStart: true, assume });
    const [write, read] = [
      (at: number, value: number) => a20.write32(base + at, value),
      (at: number) => a20.read32(base + at),
    ];
    const free = [0, 1, 2, 3].map((n) => 0x1000000 + 0x1000 * n);
    const slots: number[] = [];
    const fill = (slot: number) => {
      slots[slot] = free.shift() as number;
      [0, 128, 160].forEach((offset, plane) => write(0x10 + 8 * plane + 4 * slot, slots[slot] + offset));
    };
    const delivered: number[][] = [];
    a20.onInterrupt((raised, level) => {
      if (raised !== line || !level) return;
      const status = read(0x34);
      write(0x34, status);
      if (!(status & FD)) return;
      const slot = read(0x28) & 2 ? 0 : 1;
      delivered.push([...new Set(a20.readMemory(0x40000000 + slots[slot], 192))]);
      free.push(slots[slot]);
      fill(slot);
    });

    connectCamera(a20, block, numbered(), { format: 'YUYV', href: 'high', vref: 'low', edge: 'rising' });
    a20.play(`CCU.${block}_CLK = { RST: 1, SCLK_GATING: 1 }\nCCU.AHB_GATING1.${block} = 1\nCCU.DRAM_CLK.${block} = 1`);
    if (block === 'CSI0') a20.play('CCU.PLL3_CFG.ENABLE = 1\nCCU.CSI_SCLK.SCLK_GATING = 1');
    write(0x00, 1);
    write(0x40, 32 << 16);
    write(0x44, 8 << 16);
    write(0x04, 0x00310003);
    write(0x48, 16);
    [0, 1].forEach(fill);
    write(0x28, 1);
    write(0x34, FD);
    write(0x30, FD);
    write(0x08, 2);
    a20.runFrames(100);
    write(0x08, 0);
    a20.runFrames(2);
    return { delivered, findings: a20.findings };
  }

  it('gets 100 frames in order, none lost or repeated, and no finding', () => {
    expect(stream()).toEqual({ delivered: Array.from({ length: 100 }, (_, n) => [n + 1]), findings: [] });
  });

  it('gets an unwritten buffer first under the rival timing', () => {
    expect(stream({ 'csi-buffer-switch': 'vsync' }).delivered.slice(0, 3)).toEqual([[0], [1], [2]]);
  });
});

it('resets as the manual says', () => {
  const a20 = smallChip();
  const read = (base: number) => [0x0c, 0x40, 0x44, 0x48].map((offset) => a20.read32(base + offset));
  expect([read(0x01c09000), read(0x01c1d000)]).toEqual(Array(2).fill([0x0f00ffff, 0x05000000, 0x01e00000, 0x280]));
  expect(a20.read32(0x01c09348)).toBe(0x280);
});

describe('still capture', () => {
  it('takes the next frame and no more, and SCAP_ON reads 0', () => {
    const a20 = started('CSI0.CAP = 1');
    expect([a20.get('CSI0.CAP'), ...state(a20)]).toEqual([0, 0, 0]);
    a20.runFor(FRAME_NS / 2);
    expect(state(a20)).toEqual([1, VS]);
    a20.runFrames(3);
    expect([...state(a20), buffers(a20)[0]]).toEqual([0, VS | FD | CD, 1]);
    a20.play('CSI0.CAP = 1\nwait 2 frames');
    expect(buffers(a20)[0]).toBe(4);
  });

  it('can be called off', () => expect(buffers(started('CSI0.CAP = 1\nCSI0.CAP = 0\nwait 1 frame'))).toEqual([0, 0]));
});

describe('video capture', () => {
  it('takes no frame while the chip settles', () => {
    const a20 = started('CSI0.CAP = 2');
    expect([a20.nowNs, ...buffers(a20)]).toEqual([0, 0, 0]);
  });

  it('finishes the frame in which it is stopped, and only then reports capture done', () => {
    const a20 = started('CSI0.CAP = 2\nwait 2 frames\nwait 10 ms\nCSI0.INT_STA[0] = 0xff\nCSI0.CAP = 0');
    expect(state(a20)).toEqual([2, 0]);
    a20.runFrames(3);
    expect([...state(a20), buffers(a20)[0]]).toEqual([0, VS | FD | CD, 3]);
  });

  it('reports capture done at once between frames', () => {
    expect(state(started('CSI0.CAP = 2\nwait 1 frame\nCSI0.INT_STA[0] = 0xff\nCSI0.CAP = 0'))).toEqual([0, CD]);
  });

  it('loads an address only when a frame starts', () => {
    const a20 = started(`CSI0.CAP = 2\nwait 10 ms\nCSI0.F0_BUFA[0] = ${0x100000 + BUFFER_B}\nwait 2 frames`);
    expect(buffers(a20)).toEqual([1, 2]);
  });

  it('alternates buffers with DBE, and lets DBN pick the next', () => {
    expect(buffers(started('CSI0.CAP = 2\nCSI0.BUF_CTL[0] = 4\nwait 3 frames'))).toEqual([3, 0]);
    expect(buffers(started('CSI0.CAP = 2\nCSI0.BUF_CTL[0] = 1\nwait 3 frames'))).toEqual([3, 2]);
    expect(buffers(started('CSI0.CAP = 2\nCSI0.BUF_CTL[0] = 5\nwait 3 frames'))).toEqual([2, 3]);
  });

  it('holds the line while an enabled flag is set', () => {
    const a20 = started('CSI0.CAP = 2\nwait 1 frame');
    const levels = ['CSI0.INT_EN[0] = 1', 'CSI0.INT_EN[0] = 0x82', 'CSI0.INT_STA[0] = 2', 'CSI0.INT_STA[0] = 0x80'].map(
      (step) => (a20.play(step), a20.interruptLevel(74)),
    );
    expect(levels).toEqual([false, true, true, false]);
  });

  it('drops the frame and the flags, but not the settings, when disabled', () => {
    const a20 = started('CSI0.CAP = 2\nwait 1 frame\nwait 10 ms\nCSI0.EN = 0\nwait 100 ms');
    expect([...state(a20), buffers(a20)[0], a20.get('CSI0.BUF_LEN[0]')]).toEqual([0, 0, 1, 16]);
    expect(a20.findings).toEqual([]);
  });

  it.each(['CCU.DRAM_CLK.CSI0 = 0', 'CCU.CSI_SCLK = 0'])('stands still with %s', (gate) => {
    expect(buffers(started(`${gate}\nCSI0.CAP = 2\nwait 100 ms`))).toEqual([0, 0]);
  });

  it('stops when the camera is unplugged', () => {
    const a20 = started('CSI0.CAP = 2\nwait 1 frame\nwait 10 ms');
    disconnectCamera(a20, 'CSI0');
    a20.runFor(1e9);
    expect(buffers(a20)[0]).toBe(1);
  });

  it.each([
    [0, 0, 30],
    [0, 2, 60],
    [3, 2, 30],
  ])('interrupts for output format %i and FIELD_SEL %i %i times a second', (output, select, count) => {
    const a20 = started(`CSI0.CFG = { INPUT_FMT: 2, OUTPUT_FMT: ${output}, FIELD_SEL: ${select} }\nCSI0.INT_EN[0] = 2`);
    let seen = 0;
    a20.onInterrupt((_, level) => level && (seen++, a20.set('CSI0.INT_STA[0]', FD)));
    a20.play('CSI0.CAP = 2\nwait 1000 ms');
    expect(seen).toBe(count);
  });
});

it('says what it is set up to do', () => {
  const { blocks } = started('CSI0.CFG.OUTPUT_FMT = 5\nCSI0.CAP = 2').explain();
  expect(blocks.find(({ name }) => name === 'CSI0')?.lines).toEqual([
    'captures video',
    'expects YUYV on 8 bits with HREF and VREF, valid at HREF high and VREF high, progressive, on the rising edge',
    'buffer A: 32x8 clocks from (0, 0) to NV12 16x8, stride 16, at 0x40100000, 0x40200000',
  ]);
});

it('refuses a bad scene or option by name', () => {
  const a20 = smallChip();
  expect(() => connectCamera(a20, 'CSI2' as never, 'bars')).toThrow('unknown camera input "CSI2"');
  expect(() => connectCamera(a20, 'CSI0', 'bar' as never)).toThrow('did you mean bars?');
  expect(() => connectCamera(a20, 'CSI0', 'bars', { href: 'up' as never })).toThrow('expected high, low');
  expect(() => connectCamera(a20, 'CSI0', 'bars', { fps: 0 })).toThrow('cannot send 0 frames');
  connectCamera(a20, 'CSI0', { width: 2, height: 2, data: new Uint8Array(3) });
  expect(() => a20.play('CSI0.CAP = 2\nwait 1 frame')).toThrow('a 2x2 RGBA frame needs 16 bytes, not 3');
});

it('never throws, whatever the registers and the camera', () => {
  const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
  const sensor = fc.record<SensorOptions>(
    {
      format: fc.constantFrom('UYVY', 'RGB', 'BGGR'),
      bits: fc.constant(16),
      sync: fc.constantFrom('embedded', 'separate'),
      channels: fc.constantFrom(2, 4),
      href: fc.constant('low'),
      vref: fc.constant('low'),
      scan: fc.constantFrom('progressive', 'bottom-first'),
    },
    { requiredKeys: [] },
  );
  const words = fc.array(word, { minLength: 12, maxLength: 12 });
  const a20 = smallChip();
  const property = fc.property(fc.constantFrom('CSI0', 'CSI1'), words, sensor, (block, values, options) => {
    const startNs = a20.nowNs;
    connectCamera(a20, block, 'ramp', options);
    const [cfg, scale, across, down, stride, control, ...addresses] = values;
    a20.play(`
      ${block}.EN = 0x101
      ${block}.CFG = ${cfg & (cfg & 1 ? 0x7fffff : 0x35ffff)}
      ${block}.SCALE = ${scale}
      ${block}.HSIZE[*] = ${across & 0x3f0007}
      ${block}.VSIZE[*] = ${down & 0x0f0003}
      ${block}.BUF_LEN[*] = ${stride & (stride & 1 ? 0x1fff : 0xf)}
      ${block}.BUF_CTL[*] = ${control}
      ${addresses.map((address, n) => `${block}.F${n >> 1}_BUF${'AB'[n & 1]}[*] = ${address}`).join('\n')}
      ${block}.CAP = 3
      wait 2 frames`);
    expect(a20.nowNs - startNs).toBeCloseTo(2 * FRAME_NS, -1);
    expect(JSON.stringify(a20.explain())).not.toMatch(NONSENSE);
    disconnectCamera(a20, block);
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
  expect(JSON.stringify(a20.findings)).not.toMatch(NONSENSE);
});

it.each([
  ['CSI0', CSI0],
  ['CSI1', CSI1],
] as const)('gives every modelled field of %s an effect', async (block, map) => {
  const frame = yuvFrame(48, 40);
  const run = `${block}.INT_EN[0] = 0xff\n${block}.BUF_CTL[0] = 1\n${block}.SCALE = 0x0f00ffff`;
  const scene = (name: string, cfg: string, capture: number, connect: (a20: A20) => void): Scene => ({
    name,
    play(a20, look) {
      connect(a20);
      a20.onInterrupt(
        (_, level) =>
          level && a20.set(`${block}.INT_STA[0]`, a20.get(`${block}.INT_STA[0]`) & a20.get(`${block}.INT_EN[0]`)),
      );
      a20.play(`${csiScript({ block, cfg })}\n${run}\n${block}.EN = 0x101\n${block}.CAP = ${capture}\nwait 1 ms`);
      look();
      a20.runFrames(2);
    },
  });
  const sensor = { format: 'YUYV', href: 'high', vref: 'high', edge: 'rising', field: 'high' } as const;
  const damaged = Uint8Array.from(bt656(frame), (byte, at) => (at === 3 ? byte ^ 1 : byte));
  const camera = (options: SensorOptions) => (a20: A20) => connectCamera(a20, block, [frame, frame], options);
  await expectFieldsCovered(map, [
    scene('video', 'INPUT_FMT: 3', 2, camera(sensor)),
    scene('overflow', 'INPUT_FMT: 3', 2, camera({ ...sensor, overflow: 2 })),
    scene('still', 'INPUT_FMT: 3', 1, camera(sensor)),
    scene('BT.656', 'INPUT_FMT: 2', 2, (a20) => connectBt656(a20, block, damaged)),
    scene('fields', 'INPUT_FMT: 4, OUTPUT_FMT: 14', 2, camera({ field: 'high' })),
  ]);
});

it('sets VS_PD at every vsync before any capture (page 367), and takes no frame from the camera for it', () => {
  const a20 = started('');
  for (let frame = 0; frame < 3; frame++) {
    a20.set('CSI0.INT_STA[0]', VS);
    a20.runFor(FRAME_NS);
    expect(state(a20)).toEqual([0, VS]);
  }
  a20.play('CSI0.CAP.VCAP_ON = 1');
  a20.runFrames(1);
  expect(buffers(a20)).toEqual([1, 0]);
});

it.each([
  ['planar-422', 0x5c],
  ['UV-combined-422', 0x4c],
])('overflows the FIFOs of %s in every second frame, and loses half of it', (format, flags) => {
  const a20 = smallChip();
  connectCamera(a20, 'CSI0', numbered(), { overflow: 2 });
  a20.play(`${csiScript({ cfg: `INPUT_FMT: YUV422, OUTPUT_FMT: ${format}` })}\nCSI0.INT_EN[0] = 4\nCSI0.CAP = 2`);
  const next = () => {
    a20.set('CSI0.INT_STA[0]', 0xff);
    a20.runFrames(1);
    return [
      a20.get('CSI0.INT_STA[0]') & ~VS,
      a20.interruptLevel(74),
      a20.read8(PLANES[0] + 63),
      a20.read8(PLANES[0] + 64),
    ];
  };
  expect([next(), next(), next()]).toEqual([
    [FD, false, 1, 1],
    [FD | flags, true, 2, 1],
    [FD, false, 3, 3],
  ]);
  expect(() => connectCamera(a20, 'CSI0', 'bars', { overflow: 0 })).toThrow(/overflow cannot be 0/);
});
