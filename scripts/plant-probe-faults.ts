/**
 * Changes the code behind each assumption that has an experiment, one at a time, and runs the probe on that model.
 * The unchanged reader must then say `none` of that assumption, and of no other that does not name it as needed.
 *
 *     npx tsx scripts/plant-probe-faults.ts [ASSUMPTION...]
 */
import { build } from 'esbuild';
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { allTrials } from '../src/probe/catalogue.ts';
import { splitLog } from '../src/probe/log.ts';
import { Predictor } from '../src/probe/predict.ts';
import { profileFromLog } from '../src/probe/read.ts';
import { probeLines } from '../src/probe/script.ts';

/** An expression in a file of `src/`, and a slightly wrong one. With `within`, the expression is looked for in that text. */
type Plant = readonly [assumption: string, file: string, right: string, wrong: string, within?: string];

// prettier-ignore
const PLANTS: readonly Plant[] = [
  ['scaler-rounding', 'pixel/scaling.ts', 'ROUND_TO_NEAREST', '31', 'nearest: { bias: ROUND_TO_NEAREST }'],
  ['scaler-edges', 'pixel/scaling.ts', "(edge !== 'repeat' && { edge })", "(axis === down && axis.phase < 0 && { edge: 'mirror' })"],
  ['scaler-position', 'pixel/scaling.ts', '0', '128', 'HALF_PHASE : 0'],
  ['csc-rounding', 'defe/pipeline.ts', 'hardwareMatrix([red, green, blue], assumptions.use(PIXEL_ASSUMPTIONS.matrixRounding))', "hardwareMatrix([red, green, blue].map((row) => row.with(3, row[3] - 1 / 64)), 'nearest')"],
  ['packed-yuv-address', 'pixel/packed-yuv.ts', "excess === 0 || assumptions.use(PIXEL_ASSUMPTIONS.packedYuvAddress) === 'exact'", 'excess % 16 === 0'],
  ['tap-offsets', 'defe/plan.ts', 'active.get(tap)', '(active.get(tap) || 1)'],
  ['planar-tile-size', 'defe/buffers.ts', '{ width: 32, height: 32 }', '{ width: 32, height: DATA_MOD === 4 ? 16 : 32 }'],
  ['csi-rgb', 'defe/buffers.ts', "{ ...PLANAR_RGB, name: 'CSI RGB' }", "rgbFormat('CSI RGB', 'G B R')"],
  ['unequal-channels', 'defe/pipeline.ts', 'plan.matrix && !isSubsampled', 'plan.matrix'],
  ['field-sequence', 'defe/plan.ts', 'Math.min(step, fields.length - 1)', '(step < fields.length ? step : 0)'],
  ['deinterlacer', 'pixel/kernels/deinterlace.ts', '(bytes[a] + bytes[b] + 1) >> 1', '(bytes[a] + bytes[b]) >> 1'],
  ['level-extension', 'defe/enhancement.ts', '(luma - WLE_THR) * WLE_GAIN', '(luma - WLE_THR) * WLE_GAIN + 1'],
  ['luma-peaking', 'pixel/kernels/enhance.ts', '(Math.abs(sum) >> 5)', '((Math.abs(sum) + 16) >> 5)'],
  ['dcti', 'pixel/kernels/enhance.ts', '2', '1', '* quarters + 2'],
  ['stereo-output', 'defe/pipeline.ts', 'stereo.columnMode >= 2', 'stereo.columnMode >= 3'],
  ['defe-timing', 'defe/defe.ts', 'registers.active.isSet(FRM_CTRL.REG_RDY_EN)', 'registers.active.isSet(FRM_CTRL.REG_RDY_EN) || registers.unloaded(REGISTER_LATCH).length > 0'],
  ['blend-arithmetic', 'pixel/kernels/blend.ts', 'a + (a >> 7)', 'a + (a > 128 ? 1 : 0)'],
  ['global-alpha', 'debe/pipeline.ts', 'layer.globalAlpha', '(hasPixelAlpha(layer.source) && layer.globalAlpha === 255 ? undefined : layer.globalAlpha)', 'alpha = layer.globalAlpha'],
  ['lowest-layer-alpha', 'debe/pipeline.ts', "(hasPixelAlpha(layer.source) ? 'pixel' : 255)", "(hasPixelAlpha(layer.source) && layer !== plan.layers[0] ? 'pixel' : 255)"],
  ['channel-widening', 'debe/sources.ts', '255 / (2 ** bits - 1)', '(bits === 2 ? 84 : 255 / (2 ** bits - 1))'],
  ['sub-byte-addresses', 'debe/sources.ts', 'active.word(DEBE.LAYFB_L32ADD, layer)', '(active.word(DEBE.LAYFB_L32ADD, layer) & ~7)'],
  ['internal-frame-buffer', 'debe/sources.ts', '1 << Math.min(LAY_WSCAFCT, 2)', '1 << Math.min(LAY_WSCAFCT, 1)'],
  ['layer-conflicts', 'debe/plan.ts', 'a.priority - b.priority', 'a.priority - b.priority || b.index - a.index'],
  ['colour-key', 'debe/plan.ts', 'active.word(DEBE.CKMAX)', 'active.word(DEBE.CKMAX) - 1'],
  ['sprite-list', 'debe/plan.ts', '[...blocks]', '[...blocks].reverse()'],
  ['cursor-position', 'debe/plan.ts', '{ x, y, surface }', '{ x: Math.max(x, 0), y, surface }'],
  ['yuv-channel-chroma', 'debe/pipeline.ts', "isLinear ? 'linear' : 'repeat'", "isLinear && source.chromaStep === 2 ? 'linear' : 'repeat'"],
  ['output-matrix-rounding', 'debe/pipeline.ts', 'plan.outputMatrix', 'plan.outputMatrix.map((row) => row.with(3, row[3] + 1 / 64))', 'hardwareMatrix(plan.outputMatrix'],
  ['deflicker', 'pixel/stages/filter.ts', 'ROUND_TO_NEAREST', '16', 'truncates ? 0 : ROUND_TO_NEAREST'],
  ['frames-into-fields', 'debe/pipeline.ts', 'picture', 'windowOf(picture, { top: 1 })', "=== 'skip') return picture"],
  ['keystone', 'pixel/stages/filter.ts', '((width - count) >> 1)', '((width - count + 1) >> 1)'],
  ['debe-write-back', 'debe/debe.ts', 'address >>> 2', '(address + 3) >>> 2'],
  ['debe-latching', 'debe/debe.ts', 'registers.active.isSet(REGBUFFCTL.REGAUTOLOAD_DIS)', 'false'],
  ['mixer-timing', 'mixer/mixer.ts', '(1e9 * clocks)', '(2e9 * clocks)'],
  ['mixer-placement', 'mixer/combine.ts', 'this.job.fills[channel]', '0'],
  ['mixer-rotation', 'mixer/plan.ts', '(rotation & bit) !== 0', '((rotation === 4 ? 7 : rotation) & bit) !== 0'],
  ['mixer-widening', 'mixer/surfaces.ts', '255 / (2 ** bits - 1)', '(bits === 4 ? 16 : 255 / (2 ** bits - 1))'],
  ['mixer-narrowing', 'mixer/output.ts', '128 >> bits', '(128 >> bits) - 1'],
  ['mixer-partial-bytes', 'mixer/output.ts', 'heap.bytes[heap.dramStart + dram.wrap(address)]', '0'],
  ['mixer-yuv', 'mixer/output.ts', 'y % lines !== 0', 'y % lines !== 0 || (lines === 2 && y === 2)'],
  ['mixer-scaler', 'mixer/plan.ts', 'transposes ? settings.toReversed() : settings', 'transposes ? settings.toReversed().map((axis) => ({ ...axis, phase: 0 })) : settings'],
  ['mixer-rop-order', 'mixer/rop.ts', 'code(NOD0_CTL)', '[0, 1, 2, 4, 3, 5][code(NOD0_CTL)]'],
  ['mixer-rop-arithmetic', 'pixel/kernels/blit.ts', '(x + y) >> 1', '(x + y + 1) >> 1'],
  ['mixer-rop4-mask', 'mixer/combine.ts', 'lowestBit', '0x80', 'MASK_CHANNEL), lowestBit'],
  ['mixer-blending', 'pixel/kernels/blit.ts', '(value + 127) / 255', '(value + 128) / 256'],
  ['mixer-colour-key', 'mixer/plan.ts', '0xffffff', '0xffff', 'tested: 0xffffff'],
  ['mixer-bottom-up', 'mixer/plan.ts', '(rows - 1) * strideBits', 'Math.max(rows - 1, 2) * strideBits'],
  ['mixer-right-to-left', 'mixer/plan.ts', '(leftwards ? rowBits - sampleBits : 0)', '(scanOrder === 1 ? rowBits : 0)'],
  ['mixer-overlap', 'mixer/overlap.ts', 'move.right <= 1', 'move.right <= 2'],
  ['line-counter', 'tcon/channel.ts', 'registers.active.get(this.fields.lineNumber) - 1', 'registers.active.get(this.fields.lineNumber)'],
  ['tcon-source', 'soc/display-paths.ts', 'source.isOwn ? screen : 1 - screen', 'screen'],
  ['dot-clock-divider', 'tcon/timing.ts', 'divider < 2', 'divider < 3'],
  ['tve-mode-reload', 'tve/tve.ts', '0x2a098acb', '0x2a098aca'],
  ['csi-reset', 'csi/channel.ts', '[...BUF_STA.fields, ...INT_STA.fields, BUF_CTL.DBS]', '[...BUF_STA.fields, ...this.settings.map.HSIZE.fields]'],
  ['lcd0-source-3', 'ccu/registers.ts', "'PLL6_2X'", "'PLL6'"],
  ['gating', 'core/bus.ts', 'supply.unreachable ?? supply.inReset', 'supply.inReset'],
];

const planted = new Set<string>();

/** A file's text, with each plant behind a test of `PLANT`. */
function withPlants(path: string): string {
  let text = readFileSync(path, 'utf8');
  for (const [name, file, right, wrong, within = right] of PLANTS) {
    if (relative('src', path) !== file || !text.includes(within)) continue;
    const at = text.indexOf(within) + within.lastIndexOf(right);
    text = `${text.slice(0, at)}(PLANT === '${name}' ? (${wrong}) : (${right}))${text.slice(at + right.length)}`;
    planted.add(name);
  }
  return text;
}

const { outputFiles } = await build({
  stdin: {
    contents: `import { coldChip, ModelPrompt } from './src/probe/prompt.ts';
      export const run = (lines) => new ModelPrompt(coldChip({ backend: 'reference', dramBytes: 2 ** 24 })).transcript(lines);`,
    resolveDir: '.',
  },
  bundle: true,
  write: false,
  globalName: 'model',
  plugins: [
    {
      name: 'plants',
      setup: (bundler) =>
        bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({ contents: withPlants(path), loader: 'ts' })),
    },
  ],
});
const modelWith = new Function('PLANT', `${outputFiles[0].text}; return model.run`) as (
  plant: string,
) => (lines: string[]) => string[];

const [lines, predictor, asked] = [probeLines(), new Predictor(), process.argv.slice(2)];
const trials = allTrials().filter(({ name, settles }) => settles && (asked.length === 0 || asked.includes(name)));

function faultWith(name: string): string | undefined {
  if (!planted.has(name)) return 'nothing was planted; the table needs a row that fits the code';
  const { results } = profileFromLog(splitLog(modelWith(name)(lines)), 'the log', predictor);
  const own = results.find(({ assumption }) => assumption === name);
  if (own?.verdict !== 'none') return `the verdict is ${own?.verdict}`;
  const mayChange = allTrials().filter((trial) => trial.name === name || trial.needs.includes(name));
  const strays = results.filter(
    ({ assumption, verdict }) =>
      verdict !== 'default' && !(verdict === 'none' && mayChange.some((trial) => trial.name === assumption)),
  );
  return strays.map(({ assumption, verdict }) => `${assumption} became ${verdict}`).join(', ') || undefined;
}

let failures = 0;
for (const { name } of trials) {
  const fault = faultWith(name);
  failures += Number(fault !== undefined);
  console.log(`${name}: ${fault ?? 'none, as it should be'}`);
}
console.log(`${trials.length - failures} of ${trials.length} planted changes were found, and blamed rightly`);
process.exitCode = Number(failures > 0);
