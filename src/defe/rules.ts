import type { RuleTable } from '../core/faults.ts';
import type { Inspection } from '../core/inspection.ts';
import { describeSize } from '../core/text.ts';
import { planesOf, type ComponentSurface } from '../pixel/surface.ts';
import type { DefePlan, MemoryInput } from './plan.ts';
import { CHANNELS, DEFE } from './registers.ts';

const { INPUT_FMT, OUTPUT_FMT, FRM_CTRL } = DEFE;

export const DEFE_RULES = {
  inputFormat: {
    name: 'front-end-input-illegal',
    severity: 'error',
    about: 'The input layout, components and sample order do not go together.',
    effect: 'the front end reads no proper picture',
    evidence: 'manual, pages 491 to 493',
    fix: 'RGB is planar or interleaved; 4:2:0 and 4:1:1 are planar or UV-combined.',
  },
  outputFormat: {
    name: 'front-end-output-illegal',
    severity: 'error',
    about: 'The output format does not suit the input, or the back end that it goes to.',
    effect: 'the colours are wrong',
    evidence: 'manual, pages 477 and 495',
    fix: 'Send a back end format 2; write subsampled YUV back only from YUV input.',
  },
  tiles: {
    name: 'tile-geometry',
    severity: 'error',
    about: "A tiled plane's address, stride or offsets do not fit its grid of tiles.",
    effect: 'the picture is scrambled in blocks',
    evidence: 'manual, pages 488 to 490; Linux and the vendor driver',
    fix: 'Point BUF_ADDR at the start of a line in the first tile, put the rest of a crop in TB_OFF, and write 32 * pitch - 992 to LINESTRD.',
  },
  oddPitch: {
    name: 'yuv-pitch-odd',
    severity: 'warning',
    about: 'A YUV buffer has an odd pitch.',
    effect: 'the front end is said not to support that',
    evidence: 'Linux, sun4i_drv.c',
    fix: 'Round the pitch up to an even number of bytes.',
  },
  threshold: {
    name: 'enhancement-out-of-range',
    severity: 'error',
    about: 'A threshold or limit of the post-processor is outside its range.',
    effect: 'the result is undefined',
    evidence: 'manual, pages 524 to 527',
    fix: 'Keep WLE_THR from 128, BLE_THR up to 127 and DCTI_PATH_LIMIT up to 12.',
  },
  needsYuv: {
    name: 'video-stage-on-rgb',
    severity: 'warning',
    about: 'The post-processor or the deinterlacer runs on RGB.',
    effect: 'it treats green as luma, which shifts colours',
    evidence: 'manual, page 478; the vendor driver uses both for YUV only',
    fix: 'Switch the stage off for RGB input.',
  },
  deinterlacer: {
    name: 'deinterlacer-setup',
    severity: 'warning',
    about: 'The deinterlacer is given single fields, or lacks a buffer that its mode reads.',
    effect: 'moving pictures comb or flicker',
    evidence: 'vendor driver, disp_video.c',
    fix: 'Give it whole frames; set DI_TILEFLAG for mode 2 and DI_PRELUMA with TEMPDIFF_EN.',
  },
  lineInterrupt: {
    name: 'front-end-line-unreachable',
    severity: 'warning',
    about: "A front end's line interrupt is set beyond its last line.",
    effect: 'it never fires',
    evidence: 'manual, page 485',
    fix: 'Choose a TRIG_LINE below the output height.',
  },
} as const satisfies RuleTable;

const RULES = DEFE_RULES;

/** Whether the input is RGB; nothing if that is unknown. */
export function takesRgb(look: Inspection, { input }: DefePlan): boolean | undefined {
  if (input.kind === 'backEnd') return true;
  return input.kind === 'memory' && look.knows(INPUT_FMT) ? input.eyes[0].isRgb : undefined;
}

export function inspectDefe(look: Inspection, plan: DefePlan): void {
  const { input } = plan;
  if (input.kind === 'nothing') {
    const field = [...INPUT_FMT.fields, FRM_CTRL.IN_CTRL].find(({ name }) => name === input.obstacle.field);
    look.flag(RULES.inputFormat, field ?? INPUT_FMT, input.obstacle.message, { loss: input.obstacle.message });
  }
  if (
    input.kind === 'memory' &&
    look.needs([RULES.tiles, RULES.oddPitch, RULES.deinterlacer], INPUT_FMT, CHANNELS[0].INSIZE)
  ) {
    inspectPlanes(look, input.eyes[0]);
    inspectDeinterlacer(look, input);
  }
  inspectOutputFormat(look, plan);
  inspectPostProcessor(look, plan);

  const line = look.active.get(DEFE.LINT_CTRL.TRIG_LINE);
  if (
    look.active.isSet(DEFE.INT_EN.LINE_EN) &&
    look.needs(RULES.lineInterrupt, CHANNELS[0].OUTSIZE) &&
    line >= plan.height
  ) {
    look.flag(RULES.lineInterrupt, DEFE.LINT_CTRL.TRIG_LINE, `line ${line} is beyond the ${describeSize(plan)} output`);
  }
}

function inspectPlanes(look: Inspection, surface: ComponentSurface): void {
  planesOf(surface).forEach(({ storage: { tiles, addressBits, strideBits }, rowBytes }, index) => {
    const [plane, stride] = [`plane ${index}`, strideBits / 8];
    if (!tiles) {
      if (index === 0 && !surface.isRgb && stride % 2 === 1) {
        look.flag(RULES.oddPitch, DEFE.LINESTRD.LINE_STRIDE, `${plane} has a pitch of ${stride} bytes`, { index });
      }
      return;
    }
    const { width, height, x, y } = tiles;
    const pitch = (stride + (height - 1) * width) / height;
    if (pitch % width !== 0 || pitch < x + rowBytes) {
      const message = `${plane} has LINESTRD ${stride}, which is not a row of whole tiles for ${x + rowBytes} bytes`;
      look.flag(RULES.tiles, DEFE.LINESTRD.LINE_STRIDE, message, { index });
    }
    const intoTile = (addressBits / 8 - y * width) % (width * height);
    if (intoTile !== 0) {
      const message = `${plane} starts ${intoTile} bytes from where TB_OFF puts it in its tile`;
      // A buffer may itself start off the grid, but no allocator puts one inside a tile's line.
      const effect = `unless the buffer itself starts there, ${RULES.tiles.effect}`;
      const doubt = intoTile % width === 0 ? ({ severity: 'warning', effect } as const) : {};
      look.flag(RULES.tiles, DEFE.BUF_ADDR.BUF_ADDR, message, {
        index,
        related: [look.place(DEFE.TB_OFF, index)],
        ...doubt,
      });
    }
    // Linux gives every plane the luma's value, so only that is held to the manual.
    const [last, stated] = [(x + rowBytes - 1) % width, look.active.get(DEFE.TB_OFF.X_OFFSET1)];
    if (index === 0 && last !== stated) {
      const message = `a line ends in column ${last} of its tile, not ${stated}`;
      look.flag(RULES.tiles, DEFE.TB_OFF.X_OFFSET1, message, {
        severity: 'warning',
        effect: 'its end may be wrong',
        related: [look.place(CHANNELS[0].INSIZE.IN_WIDTH)],
      });
    }
  });
}

function inspectDeinterlacer(look: Inspection, { deinterlacer, interlaced, eyes }: MemoryInput): void {
  if (!deinterlacer) return;
  if (eyes[0].isRgb) look.flag(RULES.needsYuv, DEFE.DI_CTRL.EN, 'the deinterlacer is on, and the input is RGB');
  if (interlaced) look.flag(RULES.deinterlacer, INPUT_FMT.SCAN_MOD, 'the deinterlacer is on, but gets only one field');
  if (deinterlacer.previousAddress === 0) {
    look.flag(RULES.deinterlacer, DEFE.DI_PRELUMA, 'the previous frame has no address');
  }
  if (deinterlacer.flags?.addressBits === 0) {
    look.flag(RULES.deinterlacer, DEFE.DI_TILEFLAG, 'the motion flags have no address');
  }
}

function inspectOutputFormat(look: Inspection, plan: DefePlan): void {
  const { active } = look;
  const code = active.get(OUTPUT_FMT.DATA_FMT);
  const format = OUTPUT_FMT.DATA_FMT.values?.[code] ?? '';
  const flag = (message: string, severity?: 'warning'): void =>
    look.flag(RULES.outputFormat, OUTPUT_FMT.DATA_FMT, `the output is ${format}, ${message}`, { severity });

  if (!active.isSet(FRM_CTRL.OUT_CTRL)) {
    if (format.startsWith('YUV')) flag('but a back end takes only RGB');
    else if (code < 2) flag('but drivers send a back end ARGB8888', 'warning');
  } else if (/^YUV4[12]/.test(format) && takesRgb(look, plan)) {
    flag('which needs YUV input');
  } else if (format === 'YUV420' && plan.input.kind === 'memory' && planesOf(plan.input.eyes[0]).length === 1) {
    flag('which cannot be made from interleaved input');
  }
}

function inspectPostProcessor(look: Inspection, plan: DefePlan): void {
  const { active } = look;
  const { peaking, levels, dcti } = plan.post;
  if (!peaking && !levels && !dcti) return;
  if (plan.input.kind === 'memory') look.needs(RULES.needsYuv, INPUT_FMT);
  if (takesRgb(look, plan)) look.flag(RULES.needsYuv, DEFE.VPP_EN.EN, 'the post-processor is on, and the input is RGB');
  const ranges = [
    [DEFE.VPP_WLE.WLE_EN, DEFE.VPP_WLE.WLE_THR, 128, 255],
    [DEFE.VPP_BLE.BLE_EN, DEFE.VPP_BLE.BLE_THR, 0, 127],
    [DEFE.VPP_DCTI.DCTI_EN, DEFE.VPP_DCTI.DCTI_PATH_LIMIT, 0, 12],
  ] as const;
  for (const [enable, field, least, most] of ranges) {
    const value = active.get(field);
    if (active.isSet(enable) && (value < least || value > most)) {
      look.flag(RULES.threshold, field, `${field.name} is ${value}, outside ${least} to ${most}`);
    }
  }
}
