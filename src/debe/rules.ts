import { cite, type RuleTable } from '../core/faults.ts';
import type { Inspection } from '../core/inspection.ts';
import { sequence } from '../core/integers.ts';
import { describeSize } from '../core/text.ts';
import type { Size } from '../pixel/graph.ts';
import { planesOf } from '../pixel/surface.ts';
import { hasPixelAlpha } from './pipeline.ts';
import { MAX_SIDE, spriteBlocks, type DebePlan, type LayerPlan, type Placed } from './plan.ts';
import { DEBE, LAYER_ENABLES, LAYERS, SPRITES } from './registers.ts';

const { ATTCTL0, ATTCTL1 } = DEBE;

export const DEBE_RULES = {
  samePriority: {
    name: 'layer-priority-shared',
    severity: 'error',
    about: 'Two enabled layers have the same priority.',
    effect: 'which one shows where they meet is undefined',
    evidence: 'manual, page 541',
    fix: 'Give each enabled layer its own LAY_PRISEL.',
  },
  twoSources: {
    name: 'layer-two-sources',
    severity: 'error',
    about: 'A layer takes both a front end and the YUV channel.',
    effect: 'the YUV channel is ignored',
    evidence: 'manual, page 542; Linux, "Cleanup video/YUV source before enabling a layer"',
    fix: 'Clear LAY_VDOEN and LAY_YUVEN before setting the one that the new buffer needs.',
  },
  sharedSource: {
    name: 'layer-source-shared',
    severity: 'error',
    about: 'Two layers take the YUV channel, or the same front end.',
    effect: 'one of them gets no picture',
    evidence: 'manual, pages 541 and 542',
    fix: 'Use the YUV channel and each front end for one layer at most.',
  },
  unusableSource: {
    name: 'layer-source-unusable',
    severity: 'error',
    about: "A layer's format is illegal in its mode, or it takes the YUV channel while that is off.",
    effect: 'the layer shows no proper picture',
    evidence: 'manual, pages 543 to 547 and 556',
    fix: 'Program a format that the mode allows; the YUV channel needs IYUVCTL.IYUV_EN too.',
  },
  lowestAlpha: {
    name: 'alpha-on-lowest-layer',
    severity: 'warning',
    about: 'The lowest layer has alpha in its pixels.',
    effect: 'pixels that are not opaque are reported to show the background colour',
    evidence: 'Linux commit 5e2e2600a374',
    fix: 'Use the format without alpha (XRGB8888), or global alpha.',
  },
  samePipe: {
    name: 'blend-within-pipe',
    severity: 'warning',
    about: 'A translucent or keyed layer overlaps another in its own pipe. With global alpha it is an error.',
    effect: 'a pipe passes only its top layer, so the lower one does not show through',
    evidence: 'manual, page 541',
    fix: 'Put the two layers in different pipes (LAY_PIPESEL).',
  },
  invisible: {
    name: 'layer-invisible',
    severity: 'warning',
    about: 'At the end, an enabled layer lies outside the picture or is fully transparent.',
    effect: 'nothing of it shows',
    evidence: 'manual, pages 535 and 540',
    fix: 'LAYCOOR holds y in its upper half, both signed; with LAY_GLBALPHAEN, 255 is opaque.',
    counts: 'final',
  },
  noLayer: {
    name: 'no-layer-enabled',
    severity: 'warning',
    about: 'A layer was given a size, but none was ever enabled.',
    effect: 'the screen shows only the background',
    evidence: 'manual, page 533',
    fix: "Set the layer's enable bit in MODCTL, and request a load.",
    counts: 'final',
  },
  notSetUp: {
    name: 'layer-not-set-up',
    severity: 'warning',
    about: "An enabled layer's size or format is still 0, which means one pixel, or one bit a pixel.",
    effect: 'it shows a dot, or noise in black and white',
    evidence: 'manual, pages 534 and 543',
    fix: 'Write LAYSIZE and ATTCTL1 before enabling the layer.',
  },
  tooLarge: {
    name: 'display-too-large',
    severity: 'error',
    about: `DISSIZE is beyond ${MAX_SIDE} pixels a side.`,
    effect: 'the picture is undefined',
    evidence: 'manual, page 528',
    fix: 'Write the width and the height less one.',
  },
  ignored: {
    name: 'layer-setting-ignored',
    severity: 'warning',
    about: "A layer's setting has no effect in its mode, such as enlarging a buffer in DRAM.",
    effect: 'the setting does nothing',
    evidence: 'manual, pages 540 to 543',
    fix: 'Scale through a front end; use palette formats only in a palette mode.',
  },
  emptyKey: {
    name: 'colour-key-empty',
    severity: 'warning',
    about: "A colour key's lower bound lies above its upper bound.",
    effect: 'no pixel is inside the range',
    evidence: 'manual, pages 538 and 539',
    fix: 'CKMAX is at 0x880 and CKMIN at 0x884.',
  },
  sramOverrun: {
    name: 'internal-buffer-too-large',
    severity: 'error',
    about: 'An internal frame buffer does not fit the on-chip memory.',
    effect: 'the rest of the layer is undefined',
    evidence: 'manual, page 571',
    fix: 'Use fewer bits a pixel, or enlarge a smaller buffer with LAY_WSCAFCT and LAY_HSCAFCT.',
  },
  spriteList: {
    name: 'sprite-list-broken',
    severity: 'error',
    about: 'The list of sprites loops, or names a block beyond 31.',
    effect: 'which sprites show is undefined',
    evidence: 'manual, page 554',
    fix: 'End the list with an SPR_NEXTID of 0.',
  },
  underrun: {
    name: 'full-hd-from-memory',
    severity: 'note',
    about: 'The back end fetches a full-HD layer itself.',
    effect: 'its short FIFO is reported to run dry under DRAM load, which makes lines bounce',
    evidence: 'U-Boot commit 7cd6f92d41a',
    fix: 'If the picture shakes, feed the layer through a front end.',
  },
} as const satisfies RuleTable;

const RULES = DEBE_RULES;

export function inspectDebe(look: Inspection, plan: DebePlan): void {
  const { DIS_WIDTH, DIS_HEIGHT } = look.active.fields(DEBE.DISSIZE);
  if (Math.max(DIS_WIDTH, DIS_HEIGHT) >= MAX_SIDE) {
    look.flag(RULES.tooLarge, DEBE.DISSIZE, `${look.name}'s picture is ${DIS_WIDTH + 1}x${DIS_HEIGHT + 1}`);
  }
  const blending = [RULES.samePriority, RULES.samePipe];
  const layers = plan.layers.filter(({ index }) => plan.layers.length === 1 || look.needs(blending, [ATTCTL0, index]));
  for (const layer of plan.layers.toReversed()) {
    inspectVisibility(look, layer, plan);
    inspectSource(look, layer);
  }
  layers.forEach((layer, place) => inspectBlending(look, layer, layers.slice(0, place)));
  const [lowest] = plan.layers;
  if (lowest?.source.kind === 'memory' && lowest.source.surface.kind === 'packed' && blendsByPixel(lowest)) {
    const message = `layer ${lowest.index}, the lowest, is ${lowest.source.surface.formatName}`;
    look.flag(RULES.lowestAlpha, ATTCTL1.LAY_FBFMT, message, { index: lowest.index });
  }
  const sized = sequence(LAYERS).find((index) => look.active.word(DEBE.LAYSIZE, index) !== 0);
  if (!lowest && sized !== undefined)
    look.flag(RULES.noLayer, LAYER_ENABLES[sized], `layer ${sized} is set up, but not enabled`);
  if (layers.some(({ keyed }) => keyed)) inspectKey(look, plan);
  if (plan.sprites.length > 0) inspectSpriteList(look);
}

function inspectSource(look: Inspection, { index, source, width, height }: LayerPlan): void {
  const { LAY_VDOEN, LAY_YUVEN } = look.active.fields(ATTCTL0, index);
  const { LAY_FBPS, LAY_WSCAFCT, LAY_HSCAFCT } = look.active.fields(ATTCTL1, index);
  const layer = `layer ${index}`;
  if (LAY_VDOEN && LAY_YUVEN) {
    look.flag(RULES.twoSources, ATTCTL0.LAY_YUVEN, `${layer} has both LAY_VDOEN and LAY_YUVEN set`, { index });
  }
  if (source.kind !== 'internal' && (LAY_WSCAFCT || LAY_HSCAFCT)) {
    const field = LAY_WSCAFCT ? ATTCTL1.LAY_WSCAFCT : ATTCTL1.LAY_HSCAFCT;
    look.flag(RULES.ignored, field, `${layer} is to be enlarged, but is not an internal frame buffer`, { index });
  }
  if (width * height === 1) look.flag(RULES.notSetUp, DEBE.LAYSIZE, `${layer} is 1x1`, { index });
  const isMono = source.kind === 'memory' && source.isMono && look.active.word(ATTCTL1, index) === 0;
  if (isMono && look.active.word(DEBE.LAYLINEWIDTH, index) >= 16 * width) {
    const message = `${layer} has 1 bit a pixel, and a stride for 16 or more`;
    look.flag(RULES.notSetUp, ATTCTL1.LAY_FBFMT, message, { index });
  }
  if (source.kind === 'nothing') {
    const { register, field, message } = source.obstacle;
    const isShared = field === ATTCTL0.LAY_VDOEN.name || field === ATTCTL0.LAY_YUVEN.name;
    const target = [...ATTCTL0.fields, ...ATTCTL1.fields, ...DEBE.IYUVCTL.fields].find(({ name }) => name === field);
    if (!target || !register?.startsWith(look.name)) return;
    const details = { index: target.register.count > 1 ? index : 0, loss: `${layer} of ${look.name}: ${message}` };
    look.flag(isShared ? RULES.sharedSource : RULES.unusableSource, target, `${layer}: ${message}`, details);
  } else if (source.kind === 'internal') {
    const [{ storage, rowBytes, rows }] = planesOf(source.surface);
    const bytes = Math.ceil((storage.addressBits + (rows - 1) * storage.strideBits) / 8) + rowBytes;
    const room = storage.sram?.length ?? 0;
    if (bytes > room) look.flag(RULES.sramOverrun, DEBE.LAYSIZE, `${layer} needs ${bytes} of ${room} bytes`, { index });
  } else if (source.kind === 'memory' && source.surface.kind === 'packed') {
    if (source.surface.format.bits === 16 && LAY_FBPS >= 2) {
      const message = `${layer} has pixel order ${LAY_FBPS}, which is invalid at 16 bits a pixel`;
      look.flag(RULES.unusableSource, ATTCTL1.LAY_FBPS, message, { index });
    }
    if (source.surface.format.bits === 32 && width * height >= 1920 * 1080) {
      look.flag(RULES.underrun, DEBE.LAYSIZE, `${layer} is ${describeSize({ width, height })}`, { index });
    }
  }
}

function blendsByPixel({ globalAlpha, source }: LayerPlan): boolean {
  return globalAlpha === undefined && hasPixelAlpha(source);
}

function overlaps(a: Placed & Size, b: Placed & Size): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

function inspectBlending(look: Inspection, layer: LayerPlan, below: readonly LayerPlan[]): void {
  const { index, priority, pipe, globalAlpha = 255 } = layer;
  const twin = below.find((other) => other.priority === priority);
  if (twin) {
    const other = look.place(ATTCTL0.LAY_PRISEL, twin.index);
    const message = `layers ${twin.index} and ${index} both have priority ${priority} (${cite(other)})`;
    look.flag(RULES.samePriority, ATTCTL0.LAY_PRISEL, message, { index, related: [other] });
  }
  const isTranslucent = globalAlpha < 255 || blendsByPixel(layer);
  const hidden = below.findLast(
    (other) => other.pipe === pipe && (isTranslucent || layer.keyed || other.keyed) && overlaps(layer, other),
  );
  if (!hidden) return;
  const message = `layer ${index} is to ${isTranslucent ? 'blend with' : 'be keyed against'} layer ${hidden.index}, but both are in pipe ${pipe}`;
  look.flag(RULES.samePipe, ATTCTL0.LAY_PIPESEL, message, {
    index,
    severity: globalAlpha < 255 ? 'error' : undefined,
    related: [look.place(ATTCTL0.LAY_PIPESEL, hidden.index)],
  });
}

function inspectVisibility(look: Inspection, layer: LayerPlan, plan: DebePlan): void {
  const { index, x, y } = layer;
  const lost = (reason: string): string => `layer ${index} of ${look.name}: ${reason}`;
  const { width, height } = plan;
  if (!overlaps(layer, { x: 0, y: 0, width, height })) {
    const message = `layer ${index}, ${describeSize(layer)} at (${x}, ${y}), lies outside the ${describeSize(plan)} picture`;
    const related = [look.place(DEBE.DISSIZE), look.place(DEBE.LAYSIZE, index)];
    const loss = lost(`at (${x}, ${y}) it lies outside the picture`);
    look.flag(RULES.invisible, DEBE.LAYCOOR, message, { index, related, loss });
  }
  if (layer.globalAlpha === 0) {
    const loss = lost(look.registers.obstacle(ATTCTL0.LAY_GLBALPHA, 'it is fully transparent', index).message);
    const related = [look.place(ATTCTL0.LAY_GLBALPHAEN, index)];
    look.flag(RULES.invisible, ATTCTL0.LAY_GLBALPHA, `layer ${index} has a global alpha of 0`, {
      index,
      related,
      loss,
    });
  }
}

function inspectKey(look: Inspection, { key }: DebePlan): void {
  const lane = [0xff, 0xff00, 0xff0000].find((mask) => key.tested & mask && (key.low & mask) > (key.high & mask));
  if (lane && look.needs(RULES.emptyKey, DEBE.CKMAX)) {
    const upper = look.place(DEBE.CKMAX);
    look.flag(RULES.emptyKey, DEBE.CKMIN, `the key's lower bound exceeds its upper one (${cite(upper)})`, {
      related: [upper],
    });
  }
}

function inspectSpriteList(look: Inspection): void {
  const { SPR_NEXTID } = DEBE.SPRATTCTL;
  const blocks = spriteBlocks(look.active);
  for (const index of blocks) {
    const next = look.active.get(SPR_NEXTID, index);
    if (next < SPRITES && (next === 0 || index !== blocks.at(-1))) continue;
    const message = `sprite ${index} is followed by ${next}, which ${next < SPRITES ? 'came before it' : 'does not exist'}`;
    look.flag(RULES.spriteList, SPR_NEXTID, message, { index });
  }
}
