import { sequence } from '../core/integers.ts';
import type { RegisterFile, RegisterView } from '../core/register-file.ts';
import type { Field } from '../core/registers.ts';
import type { ColourKey, Keystone, Size, Widening } from '../pixel/graph.ts';
import type { Surface } from '../pixel/surface.ts';
import { DEBE, LAYER_ENABLES, LAYERS, SPRITES } from './registers.ts';
import { cursorSurface, layerSource, spriteSurface, type LayerSource } from './sources.ts';

/** The largest picture that the manual allows a layer (page 528); DISSIZE could hold more. */
export const MAX_SIDE = 8192;

export interface Placed {
  readonly x: number;
  readonly y: number;
}

export interface LayerPlan extends Placed, Size {
  readonly index: number;
  readonly pipe: number;
  readonly priority: number;
  readonly globalAlpha?: number;
  readonly keyed: boolean;
  readonly source: LayerSource;
}

export interface OverlayPlan extends Placed {
  readonly surface: Surface;
  readonly globalAlpha?: number;
}

/** Three rows of three weights and a constant, in the registers' own order and units. */
export type MatrixRows = readonly (readonly number[])[];

/** What the loaded registers ask of a back end. */
export interface DebePlan extends Size {
  readonly background: number;
  /** The enabled layers, from the bottom up. */
  readonly layers: readonly LayerPlan[];
  /** In the order of their list. */
  readonly sprites: readonly OverlayPlan[];
  readonly cursor?: OverlayPlan;
  readonly key: ColourKey;
  readonly yuvMatrix: MatrixRows;
  readonly keystone?: Keystone;
  readonly interlaced: boolean;
  readonly bottomFieldFirst: boolean;
  readonly deflicker: boolean;
  readonly deflickerMatrix?: MatrixRows;
  readonly outputMatrix?: MatrixRows;
}

export function displaySize(view: RegisterView): Size {
  const { DIS_WIDTH, DIS_HEIGHT } = view.fields(DEBE.DISSIZE);
  return { width: Math.min(DIS_WIDTH + 1, MAX_SIDE), height: Math.min(DIS_HEIGHT + 1, MAX_SIDE) };
}

export function planDebe(registers: RegisterFile, widening: Widening): DebePlan {
  const { active } = registers;
  const { HWC_EN, ITLMOD_EN, LINE_SEL, DEFLK_EN, OCSC_EN } = active.fields(DEBE.MODCTL);
  const { YGCOEF, YGCONS, URCOEF, URCONS, VBCOEF, VBCONS } = DEBE;
  const row = (weight: Field, constant: Field): number[] => [
    ...sequence(3).map((column) => active.get(weight, column)),
    active.get(constant),
  ];

  const { width, height } = displaySize(active);
  return {
    width,
    height,
    background: active.word(DEBE.BACKCOLOR),
    layers: planLayers(registers, widening),
    sprites: active.isSet(DEBE.SPREN.SPR_EN) ? planSprites(registers) : [],
    cursor: HWC_EN ? planCursor(registers) : undefined,
    key: planKey(active),
    yuvMatrix: [
      row(YGCOEF.IYUV_YGCOEF, YGCONS.IYUV_YGCONS),
      row(URCOEF.IYUV_URCOEF, URCONS.IYUV_URCONS),
      row(VBCOEF.IYUV_VBCOEF, VBCONS.IYUV_VBCONS),
    ],
    keystone: active.isSet(DEBE.KSCTL.KS_EN) ? planKeystone(active) : undefined,
    interlaced: ITLMOD_EN === 1,
    bottomFieldFirst: LINE_SEL === 1,
    deflicker: DEFLK_EN === 1,
    deflickerMatrix: OCSC_EN
      ? [
          row(YGCOEF.DF_YGCOEF, YGCONS.DF_YGCONS),
          row(URCOEF.DF_URCOEF, URCONS.DF_URCONS),
          row(VBCOEF.DF_VBCOEF, VBCONS.DF_VBCONS),
        ]
      : undefined,
    outputMatrix: active.isSet(DEBE.OCCTL.OC_EN)
      ? [
          row(DEBE.OCRCOEF.OC_RCOEF, DEBE.OCRCONS.OC_RCONS),
          row(DEBE.OCGCOEF.OC_GCOEF, DEBE.OCGCONS.OC_GCONS),
          row(DEBE.OCBCOEF.OC_BCOEF, DEBE.OCBCONS.OC_BCONS),
        ]
      : undefined,
  };
}

function planLayers(registers: RegisterFile, widening: Widening): LayerPlan[] {
  const { active } = registers;
  const takenBy = new Map<string, number>();

  /** A front end and the YUV channel are streams, so each can feed one layer. */
  function claim(source: LayerSource, index: number): LayerSource {
    if (source.kind !== 'frontEnd' && source.kind !== 'yuv') return source;
    const stream = source.kind === 'yuv' ? 'the YUV channel' : `DEFE${source.index}`;
    if (!takenBy.has(stream)) takenBy.set(stream, index);
    if (takenBy.get(stream) === index) return source;
    const field = source.kind === 'yuv' ? DEBE.ATTCTL0.LAY_YUVEN : DEBE.ATTCTL0.LAY_VDOEN;
    return {
      kind: 'nothing',
      obstacle: registers.obstacle(field, `layer ${takenBy.get(stream)} takes ${stream} too`, index),
    };
  }

  return sequence(LAYERS)
    .filter((index) => active.isSet(LAYER_ENABLES[index]))
    .map((index): LayerPlan => {
      const { LAY_WIDTH, LAY_HEIGHT } = active.fields(DEBE.LAYSIZE, index);
      const { LAY_XCOOR: x, LAY_YCOOR: y } = active.fields(DEBE.LAYCOOR, index);
      const { LAY_PIPESEL, LAY_PRISEL, LAY_GLBALPHA, LAY_GLBALPHAEN, CKEN } = active.fields(DEBE.ATTCTL0, index);
      const size = { width: LAY_WIDTH + 1, height: LAY_HEIGHT + 1 };
      return {
        index,
        x,
        y,
        ...size,
        pipe: LAY_PIPESEL,
        priority: LAY_PRISEL,
        globalAlpha: LAY_GLBALPHAEN ? LAY_GLBALPHA : undefined,
        keyed: CKEN === 1,
        source: claim(layerSource(registers, index, size, widening), index),
      };
    })
    .sort((a, b) => a.priority - b.priority);
}

/** The blocks of the list of sprites, in its order. */
export function spriteBlocks(active: RegisterView): number[] {
  const blocks = new Set([0]);
  for (const block of blocks) blocks.add(active.get(DEBE.SPRATTCTL.SPR_NEXTID, block) % SPRITES);
  return [...blocks];
}

function planSprites(registers: RegisterFile): OverlayPlan[] {
  const { active } = registers;
  const { SPR_GLBALPHA, SPR_GLBALPHAEN } = active.fields(DEBE.SPRALPHACTL);
  return spriteBlocks(active).map((block) => {
    const { SPR_XCOOR: x, SPR_YCOOR: y } = active.fields(DEBE.SPRCOORCTL, block);
    return { x, y, surface: spriteSurface(registers, block), globalAlpha: SPR_GLBALPHAEN ? SPR_GLBALPHA : undefined };
  });
}

function planCursor(registers: RegisterFile): OverlayPlan | undefined {
  const { HWC_XCOOR: x, HWC_YCOOR: y } = registers.active.fields(DEBE.HWCCTL);
  const surface = cursorSurface(registers);
  return surface && { x, y, surface };
}

function planKey(active: RegisterView): ColourKey {
  const { CKR_MATCH, CKG_MATCH, CKB_MATCH } = active.fields(DEBE.CKCFG);
  const channelsWith = (bit: number): number =>
    [CKB_MATCH, CKG_MATCH, CKR_MATCH].reduce((mask, rule, at) => (rule & bit ? mask | (0xff << (8 * at)) : mask), 0);
  return {
    low: active.word(DEBE.CKMIN),
    high: active.word(DEBE.CKMAX),
    tested: channelsWith(2),
    outside: channelsWith(1),
  };
}

function planKeystone(active: RegisterView): Keystone {
  const { KS_VSCASIGN, KS_VSCAIRATIO, KS_VSCAFRATIO } = active.fields(DEBE.KSVSCAFCT);
  return {
    firstWidth: active.word(DEBE.KSFSTLINEWIDTH) + 1,
    slope: (KS_VSCASIGN ? -1 : 1) * (KS_VSCAIRATIO * 4096 + KS_VSCAFRATIO),
    background: active.word(DEBE.KSBKCOLOR),
    coefficients: active.table(DEBE.KSHSCACOEF),
  };
}

/** The buffers that a plan reads. */
export function surfacesOf({ layers, sprites }: DebePlan): Surface[] {
  return [...layers.map(({ source }) => source), ...sprites].flatMap((each) =>
    'surface' in each ? [each.surface] : [],
  );
}
