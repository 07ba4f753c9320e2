import { describe, expect, it } from 'vitest';
import { blit, BOTTOM_UP, COUNT, HEIGHT, move, STRIDE, WIDTH } from '../../test/rules/mixer.ts';
import { AND_WHITE, bitAddress, MP, OR_ALL, output, runJob, SECOND, SOURCE, TARGET } from '../../test/support/mixer.ts';
import * as mp from '../../test/support/mixer.ts';

describe('the rules', () => {
  it('only notes a source of which nothing was loaded', () => {
    expect(blit({ 0x10: bitAddress(mp.THIRD) }).a20.findings).toMatchObject([{ severity: 'note' }]);
  });

  it("calls the CPU's address an error where DRAM is large enough for it to miss", () => {
    const { a20 } = blit({ 0x0c: 2 }, { dramBytes: 2 ** 31 });
    expect(a20.findings).toMatchObject([{ rule: 'mixer-cpu-address', severity: 'error' }]);
  });

  it('ignores START while disabled', () => {
    const { a20 } = blit({});
    a20.write32(MP, 0x102);
    expect([a20.read32(MP + 4), mp.faults(a20)]).toEqual([0, ['mixer-disabled']]);
  });

  it.each(['CCU.MP_CLK.SCLK_GATING', 'CCU.DRAM_CLK.MP'])('stays busy until %s is set', (gate) => {
    const a20 = mp.chip();
    a20.set(gate, 0);
    mp.write(a20, { ...mp.fill(0, 0x123456, 1, 1), ...OR_ALL, ...output(TARGET, 1, 1) });
    a20.write32(MP, 0x103);
    a20.settle();
    expect([a20.read32(MP + 4), a20.read32(TARGET), mp.faults(a20)]).toEqual([0x1000, 0, ['mixer-without-clock']]);
    a20.set(gate, 1);
    expect([a20.read32(MP + 4), a20.read32(TARGET)]).toEqual([0x100, 0x123456]);
  });
});

describe('the traps', () => {
  const moved = (source: number[], right: number, down: number) =>
    source.map((pixel, at) => {
      const [x, y] = [(at % WIDTH) - right, Math.floor(at / WIDTH) - down];
      return x >= 4 && x < 20 && y >= 4 && y < 12 ? source[y * WIDTH + x] : pixel;
    });

  it('writes zeros for a copy that leaves the ROP as it is at reset', () => {
    const { a20 } = blit({ 0x64: 0, 0x68: 0, 0xf0: bitAddress(SECOND) });
    expect(mp.readPixels(a20, SECOND, COUNT)).toEqual(Array(COUNT).fill(0));
    expect(a20.findings).toMatchObject([{ rule: 'mixer-rop-ands-zero', register: 'MP.IDMAFILLCOLOR[1]' }]);
  });

  it('writes above an output address that names the first row, from the bottom up', () => {
    const { a20, source } = blit(BOTTOM_UP);
    expect(mp.readPixels(a20, TARGET - (HEIGHT - 1) * STRIDE, COUNT)).toEqual(source);
    expect(blit({ ...move(0, 3), ...BOTTOM_UP }).rules).toContain('mixer-bottom-up-address');
  });

  it('copies every overlap right in the right scan order, but for a move along the row of over one pixel', () => {
    const a20 = mp.chip();
    for (const down of [-4, -1, 0, 1, 4]) {
      for (const right of [-4, -1, 0, 1, 2, 12]) {
        const source = mp.loadNoise(a20, SOURCE, COUNT);
        runJob(a20, AND_WHITE, move(right, down, down > 0));
        const isRight = `${mp.readPixels(a20, SOURCE, COUNT)}` === `${moved(source, right, down)}`;
        expect(isRight, `${right}, ${down}`).toBe(down !== 0 || right <= 1);
      }
    }
    expect(mp.faults(a20)).toEqual(['mixer-same-row-overlap']);
  });

  it('names both possible causes of a move up that is scanned from the bottom', () => {
    expect(blit(move(2, -2, true)).rules).toEqual(['mixer-overlap-scan-order', 'mixer-bottom-up-address']);
  });

  it('repeats rows in the wrong scan order', () => {
    const { a20, source } = blit(move(0, 1));
    expect(mp.readPixels(a20, SOURCE + 12 * STRIDE + 16, 16)).toEqual(source.slice(4 * WIDTH + 4, 4 * WIDTH + 20));
  });

  it('follows the rival rules for a move to the right', () => {
    const intact = blit(move(5, 0), { assume: { 'mixer-overlap': 'intact' } });
    expect(mp.readPixels(intact.a20, SOURCE, COUNT)).toEqual(moved(intact.source, 5, 0));
    const leftwards = blit({ ...move(5 + 15, 0), 0x08: 0x100 }, { assume: { 'mixer-right-to-left': 'last-column' } });
    expect(mp.readPixels(leftwards.a20, SOURCE, COUNT)).toEqual(moved(leftwards.source, 5, 0));
  });
});
