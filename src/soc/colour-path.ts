/** The stages that recolour a whole picture between a layer and a connector, as functions of one colour. */
import type { RegisterFile } from '../core/register-file.ts';
import type { Field } from '../core/registers.ts';
import { ocscMatrix } from '../debe/pipeline.ts';
import { DEBE } from '../debe/registers.ts';
import type { Hdmi } from '../hdmi/hdmi.ts';
import { HDMI } from '../hdmi/registers.ts';
import { codingOf, KNOWN_COLOURS, type Coding, type Colour } from '../pixel/coding.ts';
import { applyMatrix } from '../pixel/conversions.ts';
import { hardwareMatrix, routingMatrix, type Matrix } from '../pixel/matrix.ts';
import { enhancement } from '../tcon/pipeline.ts';
import { TCON } from '../tcon/registers.ts';
import { inputMatrix } from '../tve/plan.ts';
import { TVE } from '../tve/registers.ts';
import type { Tve } from '../tve/tve.ts';
import type { Chip } from './chip.ts';
import type { Scan } from './display-paths.ts';

export interface ColourStage {
  readonly registers: RegisterFile;
  /** The field that switches it on. */
  readonly enable: Field;
  /** The index of that field's register, if it is one of an array. */
  readonly index?: number;
  apply(colour: Colour): Colour;
}

export function matrixStage(registers: RegisterFile, enable: Field, matrix: Matrix, index?: number): ColourStage {
  return { registers, enable, index, apply: (colour) => applyMatrix(matrix, colour) };
}

export function through(stages: readonly ColourStage[], colours: readonly Colour[]): readonly Colour[] {
  return colours.map((colour) => stages.reduce((lanes, stage) => stage.apply(lanes), colour));
}

function backEndStages(chip: Chip, scan: Scan): ColourStage[] {
  const backEnd = chip.paths.backEndOf(scan);
  if (!backEnd) return [];
  const [{ registers }, { deflickerMatrix, outputMatrix }] = [backEnd, backEnd.plan()];
  return [
    deflickerMatrix && matrixStage(registers, DEBE.MODCTL.OCSC_EN, ocscMatrix(deflickerMatrix, 'nearest')),
    outputMatrix && matrixStage(registers, DEBE.OCCTL.OC_EN, hardwareMatrix(outputMatrix, 'truncate')),
  ].filter((stage) => stage !== undefined);
}

function tconStages(registers: RegisterFile): ColourStage[] {
  const { active } = registers;
  const stages: ColourStage[] = [];
  if (active.isSet(TCON.CEU_CTL.CEU_EN)) {
    const { matrix, limit } = enhancement(active);
    stages.push({ registers, enable: TCON.CEU_CTL.CEU_EN, apply: (colour) => applyMatrix(matrix, colour).map(limit) });
  }
  if (active.isSet(TCON.GCTL.TCON_GAMMA_EN)) {
    const correct = (code: number, lane: number): number =>
      (active.word(TCON.GAMMA_TABLE, code) >> (16 - 8 * lane)) & 255;
    stages.push({ registers, enable: TCON.GCTL.TCON_GAMMA_EN, apply: (colour) => colour.map(correct) });
  }
  return stages;
}

/** From the blender to the edge of the TCON. */
export function scanStages(chip: Chip, scan: Scan): ColourStage[] {
  return [...backEndStages(chip, scan), ...(scan.channel ? tconStages(chip.tcons[scan.screen].registers) : [])];
}

export function hdmiStages({ registers }: Hdmi): ColourStage[] {
  const enable = HDMI.PAD_CTRL1.REG_PLR;
  const inverted = registers.active.get(enable);
  const invert = (code: number, lane: number): number => ((inverted >> (2 - lane)) & 1 ? 255 - code : code);
  return inverted ? [{ registers, enable, apply: (colour) => colour.map(invert) }] : [];
}

export function encoderStages({ registers, isVga }: Tve): ColourStage[] {
  if (isVga) return [];
  const matrix = inputMatrix(registers.active);
  const { CR_FIRST } = TVE.ORDER;
  return [
    ...(matrix ? [matrixStage(registers, TVE.CSC_Y.CSC_EN, matrix)] : []),
    ...(registers.active.isSet(CR_FIRST) ? [matrixStage(registers, CR_FIRST, routingMatrix(0, 2, 1))] : []),
  ];
}

/** What leaves the TCON when the blender holds RGB. */
export function codingOfScan(chip: Chip, scan: Scan): Coding {
  return codingOf(through(scanStages(chip, scan), KNOWN_COLOURS));
}
