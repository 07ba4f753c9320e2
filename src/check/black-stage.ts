/** Looks at the pixels of each stage in turn, to find where a black screen loses its picture. */
import type { Obstacle } from '../core/faults.ts';
import { sequence } from '../core/integers.ts';
import { hex } from '../core/text.ts';
import { Debe } from '../debe/debe.ts';
import { hasPixelAlpha } from '../debe/pipeline.ts';
import { DEBE } from '../debe/registers.ts';
import type { Picture } from '../pixel/graph.ts';
import { buffered } from '../pixel/stages/stage.ts';
import { startOf } from '../soc/buffers.ts';
import { Chip } from '../soc/chip.ts';
import { TCON } from '../tcon/registers.ts';
import { frameLanes, screenPicture, type Output } from '../view/screens.ts';
import { viewOf, withView } from '../view/view.ts';

/** Whether rows of 4-byte pixels are black, whatever their alpha. */
export function isBlack(pixels: Uint8Array): boolean {
  for (let at = 0; at < pixels.length; at += 4) if (pixels[at] | pixels[at + 1] | pixels[at + 2]) return false;
  return true;
}

function showsBlack(chip: Chip, build: () => Picture): boolean {
  const { pixels } = chip;
  const { heap } = pixels;
  return withView(viewOf(chip, build, true), (picture) =>
    heap.scoped(() => {
      const rowOf = buffered(pixels, picture);
      return sequence(picture.height).every((y) => {
        const row = rowOf(y);
        return isBlack(heap.bytes.subarray(row, row + 4 * picture.width));
      });
    }),
  );
}

/** The first stage whose picture is black, if the screen is. Empty buffers count as test cards. */
export function findBlackStage(chip: Chip, output: Output): 'source' | 'correction' | 'tcon' | undefined {
  const { backEnd, screen, noSignal } = output;
  if (noSignal) return 'source';
  if (!showsBlack(chip, () => screenPicture(chip, output))) return undefined;
  if (!backEnd || backEnd.obstacleFor(screen) || showsBlack(chip, () => backEnd.pipeline(0).blender)) return 'source';
  return showsBlack(chip, () => backEnd.pipeline(0).output) ? 'correction' : 'tcon';
}

export function whyBlenderIsBlack(chip: Chip, backEnd: Debe): Obstacle {
  const { registers, name } = backEnd;
  const top = backEnd.plan().layers.at(-1);
  if (!top)
    return {
      message: `no layer of ${name} is enabled, and its background is black`,
      ...registers.culprit(DEBE.MODCTL),
    };

  const { source, index } = top;
  const layer = `layer ${index} of ${name}`;
  const culprit = registers.culprit(DEBE.LAYFB_L32ADD, index);
  if (!showsBlack(chip, () => backEnd.pipeline(0).layers.get(index)?.source as Picture)) {
    return hasPixelAlpha(source) && top.globalAlpha === undefined
      ? registers.obstacle(
          DEBE.ATTCTL1.LAY_FBFMT,
          `${layer} has a format with alpha, and its pixels are transparent`,
          index,
        )
      : { message: `the part of ${layer} that reaches the screen is black`, ...culprit };
  }
  if (source.kind === 'frontEnd') return { message: `${layer} shows DEFE${source.index}, whose picture is black` };
  if (source.kind === 'nothing') return source.obstacle;
  const table =
    source.kind === 'memory' && source.gamma
      ? source.gamma
      : source.surface.kind === 'indexed'
        ? source.surface.colours
        : undefined;
  if (table && isBlack(new Uint8Array(table.buffer))) {
    return registers.obstacle(
      DEBE.ATTCTL0.LAY_WORKMOD,
      `${layer} goes through a table whose entries are all black`,
      index,
    );
  }
  return {
    message: `the buffer of ${layer}, at ${hex(chip.dram.cpuAddress(startOf(source.surface, chip.dram)))}, holds black`,
    ...culprit,
  };
}

export function whyCorrectionIsBlack(backEnd: Debe): Obstacle {
  const { registers, name } = backEnd;
  const { outputMatrix, deflickerMatrix } = backEnd.plan();
  if (outputMatrix) return registers.obstacle(DEBE.OCCTL.OC_EN, `${name}'s output matrix turns its picture black`);
  if (deflickerMatrix) return registers.obstacle(DEBE.MODCTL.OCSC_EN, `${name}'s OCSC matrix turns its picture black`);
  return registers.obstacle(DEBE.KSCTL.KS_EN, `${name}'s keystone filter turns its picture black`);
}

export function whyTconIsBlack(chip: Chip, output: Output): Obstacle {
  const { registers, name } = chip.tcons[output.screen];
  if (!showsBlack(chip, () => frameLanes(chip, output)))
    return { message: `what ${name} sends is black on ${output.sink.name}` };
  const stage = [TCON.GCTL.TCON_GAMMA_EN, TCON.CEU_CTL.CEU_EN].find((enable) => registers.active.isSet(enable));
  if (!stage) return { message: `the part of the picture that ${name} scans is black` };
  return registers.obstacle(
    stage,
    `${name}'s ${stage === TCON.CEU_CTL.CEU_EN ? 'colour matrix' : 'gamma table'} turns the picture black`,
  );
}
