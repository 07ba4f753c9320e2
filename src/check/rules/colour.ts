/** Rules on the colour space at each step from a buffer to a panel. */
import { cite, type Culprit, type FaultDetails, type RuleTable } from '../../core/faults.ts';
import { Inspection } from '../../core/inspection.ts';
import { RegisterFile } from '../../core/register-file.ts';
import type { Register } from '../../core/registers.ts';
import type { DebePlan, MatrixRows } from '../../debe/plan.ts';
import { DEBE } from '../../debe/registers.ts';
import type { DefePlan } from '../../defe/plan.ts';
import { DEFE } from '../../defe/registers.ts';
import { takesRgb } from '../../defe/rules.ts';
import {
  applyMatrix,
  isFlat,
  nearestDecoding,
  nearestEncoding,
  oddCoefficient,
  tintOfGrey,
} from '../../pixel/conversions.ts';
import { hardwareMatrix, type Matrix } from '../../pixel/matrix.ts';
import { Chip } from '../../soc/chip.ts';

export const COLOUR_RULES = {
  space: {
    name: 'colour-space-mismatch',
    severity: 'error',
    about: 'YUV reaches a block that takes RGB, or the reverse, or a conversion is applied to the wrong one.',
    effect: 'the picture turns green and purple',
    evidence: 'manual, pages 477 and 485',
    fix: 'Bypass a converter exactly when its input and output are both RGB or both YUV.',
  },
  matrix: {
    name: 'colour-matrix-wrong',
    severity: 'error',
    about:
      'A matrix in use is all zeros, or tints grey. One that keeps grey but is far from BT.601 and BT.709 is a warning.',
    evidence: 'manual, pages 498, 558 and 564',
    fix: "The YUV matrices have rows G, R, B and columns Y, U, V, in two's complement; the offsets of 16 and 128 go in the constants.",
  },
  hdmiColours: {
    name: 'hdmi-colour-space',
    severity: 'warning',
    about:
      'The monitor is sent YCbCr and told RGB, or the reverse, or gets the lanes in another order. Its colours are wrong.',
    evidence: 'Manual, page 437: the transmitter converts nothing; linux-sunxi issue 92',
    fix: 'Match the matrix to the AVI infoframe. YCbCr travels as Cr, Y, Cb, and DVI is always RGB.',
    counts: 'tearing',
  },
  tveColours: {
    name: 'tve-colour-space',
    severity: 'warning',
    about: 'A TV encoder gets RGB where it needs YCbCr, or YCbCr for VGA.',
    evidence: "Linux and U-Boot turn the DEBE's output matrix on for composite video, and off for VGA",
    fix: "Match the DEBE's output matrix to the signal.",
    counts: 'tearing',
  },
} as const satisfies RuleTable;

const RULES = COLOUR_RULES;
/** In codes. Drivers' brightness and contrast controls move a matrix this far. */
const NEAR = 24;
/** YCbCr this far from every standard is not one of them rounded in another way. */
export const OFF_STANDARD_CODES = NEAR / 2;
const VISIBLE_TINT = 8;

/** From rows in the order Y/G, U/R, V/B to the lanes R, G, B. */
export function decodingMatrix([green, red, blue]: MatrixRows): Matrix {
  return hardwareMatrix([red, green, blue], 'nearest');
}

/** The registers of a matrix: for each row, its three weights and its constant. */
export type MatrixRegisters = readonly (readonly [weights: Register, constant: Register])[];

// prettier-ignore
export const MATRICES = {
  frontEnd: [[DEFE.CSC_COEF0, DEFE.CSC_COEF03], [DEFE.CSC_COEF1, DEFE.CSC_COEF13], [DEFE.CSC_COEF2, DEFE.CSC_COEF23]],
  yuvChannel: [[DEBE.YGCOEF, DEBE.YGCONS], [DEBE.URCOEF, DEBE.URCONS], [DEBE.VBCOEF, DEBE.VBCONS]],
  output: [[DEBE.OCRCOEF, DEBE.OCRCONS], [DEBE.OCGCOEF, DEBE.OCGCONS], [DEBE.OCBCOEF, DEBE.OCBCONS]],
} as const satisfies Record<string, MatrixRegisters>;

/** The register of the one coefficient that keeps a matrix from being a standard one, if there is just one. */
export function blameCoefficient(
  registers: RegisterFile,
  rows: MatrixRows,
  matrix: MatrixRegisters,
): Culprit | undefined {
  const odd = oddCoefficient(rows);
  if (!odd) return undefined;
  const [weights, constant] = matrix[odd.row];
  return odd.column < 3 ? registers.culprit(weights, odd.column) : registers.culprit(constant);
}

/** `loss` is what `explain` says if the matrix is all zeros. */
function inspectDecoding(
  look: Inspection,
  rows: MatrixRows,
  registers: MatrixRegisters,
  what: string,
  loss: string,
): void {
  const [matrix, [[first]]] = [decodingMatrix(rows), registers];
  if (isFlat(matrix))
    return look.flag(RULES.matrix, first, `${what} is all zeros`, { effect: 'the picture is lost', loss });
  const { distance, standard } = nearestDecoding(matrix);
  const isTinted = tintOfGrey(matrix) > VISIBLE_TINT;
  if (!isTinted && distance <= NEAR) return;
  const blame = blameCoefficient(look.registers, rows, registers);
  if (isTinted) {
    const message = `${what} turns grey into RGB (${applyMatrix(matrix, [126, 128, 128]).join(', ')})`;
    return look.flag(RULES.matrix, first, message, { effect: 'the picture has a colour cast', blame });
  }
  const details = {
    severity: 'warning',
    effect: 'unless that is a picture control, the colours are wrong',
    blame,
  } as const;
  look.flag(RULES.matrix, first, `${what} is up to ${distance} codes from ${standard}, the nearest standard`, details);
}

export function onlyReorders(rows: MatrixRows): boolean {
  return rows.every((row) => row.filter((value) => value !== 0).join() === '1024');
}

export function inspectFrontEndColour(look: Inspection, plan: DefePlan): void {
  const isRgb = takesRgb(look, plan);
  const isDisplayed = !look.active.isSet(DEFE.FRM_CTRL.OUT_CTRL);
  const needed = [
    DEFE.BYPASS,
    ...(plan.input.kind === 'memory' ? [DEFE.INPUT_FMT] : []),
    ...(isDisplayed ? [] : [DEFE.OUTPUT_FMT]),
  ];
  const loss = `${look.name}'s colour matrix is all zeros, and is not bypassed`;
  if (!look.needs([RULES.space, RULES.matrix], ...needed) || isRgb === undefined) {
    if (isDisplayed && plan.matrix && isFlat(decodingMatrix(plan.matrix)))
      look.flag(RULES.matrix, DEFE.CSC_COEF0, loss, { effect: 'the picture is lost', loss });
    return;
  }
  const makesRgb = isDisplayed || plan.writeBack.kind === 'packed' || plan.writeBack.isRgb;
  const flag = (what: string, details?: FaultDetails): void => {
    const format = look.place(DEFE.INPUT_FMT.DATA_FMT);
    const message = `${look.name} takes ${isRgb ? 'RGB' : 'YUV'} (${cite(format)}) and delivers ${makesRgb ? 'RGB' : 'YUV'}, but ${what}`;
    look.flag(RULES.space, DEFE.BYPASS.CSC_BYPASS_EN, message, { related: [format], ...details });
  };
  if (!plan.matrix) return isRgb === makesRgb ? undefined : flag('its converter is bypassed');

  const matrix = decodingMatrix(plan.matrix);
  // A write-back may use the converter only to put the channels in another order.
  if (!isDisplayed && (!look.needs(RULES.matrix, DEFE.CSC_COEF0) || onlyReorders(plan.matrix))) return;
  if (!isRgb && makesRgb) inspectDecoding(look, plan.matrix, MATRICES.frontEnd, `${look.name}'s colour matrix`, loss);
  else if (isFlat(matrix)) flag('its converter is on, with a matrix of zeros', { loss });
  else if (nearestDecoding(matrix).distance <= NEAR) flag('its converter turns YUV into RGB');
}

export function inspectBackEndColour(look: Inspection, plan: DebePlan): void {
  const yuv = plan.layers.find(({ source }) => source.kind === 'yuv');
  if (yuv) {
    const what = "the YUV channel's matrix";
    inspectDecoding(
      look,
      plan.yuvMatrix,
      MATRICES.yuvChannel,
      what,
      `layer ${yuv.index} of ${look.name}: ${what} is all zeros`,
    );
  }
  const matrices = [
    [plan.outputMatrix, DEBE.OCCTL.OC_EN, DEBE.OCRCOEF, 'output'],
    [plan.deflickerMatrix, DEBE.MODCTL.OCSC_EN, DEBE.YGCOEF, 'OCSC'],
  ] as const;
  for (const [rows, enable, first, what] of matrices) {
    if (rows && look.needs(RULES.matrix, first) && isFlat({ rows, shift: 0 })) {
      look.flag(RULES.matrix, enable, `the ${what} matrix is on, and all zeros`, { effect: 'the picture is lost' });
    }
  }
  const encoding = outputEncoding(plan);
  if (encoding && encoding.distance > OFF_STANDARD_CODES) {
    const message = `the output matrix makes YCbCr up to ${encoding.distance} codes from ${encoding.standard}, the nearest standard`;
    look.flag(RULES.matrix, DEBE.OCRCOEF, message, {
      severity: 'warning',
      effect: 'the colours are wrong',
      blame: blameCoefficient(look.registers, plan.outputMatrix ?? [], MATRICES.output),
    });
  }
}

/** Present if the output matrix puts black at mid-scale on two lanes, as YCbCr has it. */
function outputEncoding({ outputMatrix }: DebePlan): ReturnType<typeof nearestEncoding> | undefined {
  if (!outputMatrix) return undefined;
  const isChroma = outputMatrix.map(([, , , constant]) => Math.abs(constant / 16 - 128) < NEAR);
  if (!isChroma[2] || isChroma[0] === isChroma[1]) return undefined;
  const [first, second, third] = outputMatrix;
  // HDMI carries Cr, Y, Cb.
  const rows = isChroma[0] ? [second, third, first] : outputMatrix;
  return nearestEncoding(hardwareMatrix(rows, 'truncate'));
}

/** The coefficients that keep a matrix in use from being a standard one, however slightly. */
export function oddCoefficientsOf({ frontEnds, backEnds }: Chip): Culprit[] {
  return [
    ...frontEnds.map((block) => blameCoefficient(block.registers, block.plan().matrix ?? [], MATRICES.frontEnd)),
    ...backEnds.map((block) => blameCoefficient(block.registers, block.plan().yuvMatrix, MATRICES.yuvChannel)),
    ...backEnds.map((block) => blameCoefficient(block.registers, block.plan().outputMatrix ?? [], MATRICES.output)),
  ].filter((place) => place !== undefined);
}
