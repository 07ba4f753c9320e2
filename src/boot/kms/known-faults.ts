/**
 * The faults of the stock sun4i-drm. Each is recognised by its cause, in the registers or in the kernel's log, and says
 * what that cause does, so that a patched driver's new fault in the same commit is not taken for it.
 */
import { CCU } from '../../ccu/registers.ts';
import { hasPixelAlpha } from '../../debe/pipeline.ts';
import { DEBE } from '../../debe/registers.ts';
import { DEFE, REGISTER_LATCH } from '../../defe/registers.ts';
import { TCON } from '../../tcon/registers.ts';
import type { KnownFault } from '../suite/suite.ts';
import { OPAQUE, PROPERTY_OF, type Layer, type Screen } from './commit.ts';
import { isHdmi, MODIFIER } from './device.ts';
import { formatOf, hasAlpha, isYuv } from './fourcc.ts';
import { isClockNear } from './judge.ts';
import type { Problem } from './problem.ts';
import { placedLayers, type PlacedLayer, type Scene } from './scene.ts';
import { sets } from './timing.ts';

/** One thing that a fault does. */
export interface Effect {
  /** The screen whose picture it changes. */
  readonly screen?: Screen;
  /** This layer looks as if it had been asked for with `showsAs`. */
  readonly layer?: Layer;
  readonly showsAs?: Partial<Layer>;
  readonly stretchesRange?: boolean;
  /** Whether it causes a problem other than a wrong picture. */
  explains?(problem: Problem): boolean;
}

export interface KmsFault extends KnownFault {
  /** Nothing, unless the cause is there. */
  recognise(scene: Scene): Effect[];
}

const ALL_TRIED = '6.1, 6.12 and 7.2';

const breaks =
  (...rules: string[]) =>
  (problem: Problem): boolean =>
    problem.kind === 'rule' && rules.includes(problem.rule);

function shows({ screen, layer }: PlacedLayer, showsAs: Partial<Layer>): Effect {
  return { screen, layer, showsAs };
}

function garbles(placed: PlacedLayer, ...rules: string[]): Effect {
  return { ...shows(placed, { isGarbled: true }), explains: breaks(...rules) };
}

/** Whether the layer's first plane is read from its crop's first pixel, counted as in a linear buffer. */
function hasLinearAddress(scene: Scene, { layer, backEnd, plan, frontEnd }: PlacedLayer, pixelBytes: number): boolean {
  const { content, source } = layer;
  const [{ offset, pitch }] = scene.bufferOf(content).planes;
  const fromYuvChannel = plan.source.kind === 'yuv' ? backEnd.registers.active.word(DEBE.IYUVADD) : undefined;
  const address = frontEnd?.registers.pending.word(DEFE.BUF_ADDR) ?? fromYuvChannel;
  const linear = scene.addressOf(content) + offset + source.y * pitch + source.x * pixelBytes;
  return address !== undefined && scene.video.chip.dram.wrap(address) === linear;
}

const SECOND_PIPE_VIDEO: KmsFault = {
  name: 'second-pipe-video',
  cause: 'The driver gives DEFE0 to both back ends, and leaves its output pointing at DEBE0.',
  kernels: ALL_TRIED,
  assumptions: [],
  evidence: 'source',
  recognise(scene) {
    const { backEnds, frontEnds, dram } = scene.video.chip;
    const [first] = frontEnds;
    const isGivenBuffer = ({ layer: { content } }: PlacedLayer): boolean =>
      scene.writes.some(({ block, offset, value }) => {
        const inside = dram.wrap(value) - scene.addressOf(content);
        const isAddress = block === first && offset === DEFE.BUF_ADDR.offset;
        return isAddress && inside >= 0 && inside < scene.bufferOf(content).bytes.length;
      });
    const takers = placedLayers(scene).filter(({ frontEnd }) => frontEnd === first);
    const isThere = takers.some((placed) => placed.backEnd === backEnds[1] && isGivenBuffer(placed));
    // A layer of DEBE0 that takes the front end too gets the other layer's picture.
    return isThere && first.backEndIndex === 0 ? takers.map((placed) => garbles(placed, 'routing-mismatch')) : [];
  },
};

const SCALED_PLANE_ALPHA: KmsFault = {
  name: 'scaled-plane-alpha',
  cause:
    'The driver accepts plane alpha on a plane that goes through the DEFE, scaled or not, and never programs it. ' +
    'The layer keeps the alpha that it had.',
  kernels: ALL_TRIED,
  assumptions: [],
  evidence: 'source',
  recognise: (scene) =>
    placedLayers(scene).flatMap((placed) => {
      const { layer, backEnd, plan, frontEnd } = placed;
      const before = scene.alphasBefore.get(backEnd)?.at(plan.index);
      const alpha = 0x101 * (plan.globalAlpha ?? 0xff);
      const isStale = plan.globalAlpha === before && alpha >> 8 !== (layer.alpha ?? OPAQUE) >> 8;
      return frontEnd && isStale ? [shows(placed, { alpha })] : [];
    }),
};

const TILED_CROP: KmsFault = {
  name: 'tiled-crop',
  cause: 'The driver accepts a cropped tiled buffer, and computes its address as if it were linear.',
  kernels: ALL_TRIED,
  assumptions: [],
  evidence: 'source',
  recognise: (scene) =>
    placedLayers(scene)
      .filter(({ layer: { content, source } }) => content.modifier === MODIFIER.tiled && source.x + source.y > 0)
      .filter((placed) => hasLinearAddress(scene, placed, 1))
      .map((placed) => garbles(placed, 'tile-geometry')),
};

const PACKED_YUV_ODD_CROP: KmsFault = {
  name: 'packed-yuv-odd-crop',
  cause:
    'The driver accepts packed 4:2:2 cropped at an odd column, and writes an address that splits a pair of pixels. ' +
    'That this swaps U and V is a guess.',
  kernels: ALL_TRIED,
  assumptions: ['packed-yuv-address'],
  evidence: 'source',
  recognise: (scene) =>
    placedLayers(scene)
      .filter(({ layer: { content, source } }) => {
        const format = formatOf(content);
        return isYuv(format) && format.planes.length === 1 && format.across === 2 && source.x % 2 === 1;
      })
      .filter((placed) => hasLinearAddress(scene, placed, 2))
      .map((placed) => garbles(placed)),
};

const PLANE_AND_PIXEL_ALPHA: KmsFault = {
  name: 'plane-and-pixel-alpha',
  cause: "The driver accepts plane alpha on a format with alpha, and the DEBE's global alpha replaces the pixels' own.",
  kernels: ALL_TRIED,
  assumptions: ['blend-arithmetic', 'global-alpha'],
  evidence: 'predicted',
  recognise: (scene) =>
    placedLayers(scene)
      .filter(({ layer, plan }) => hasPixelAlpha(plan.source) && plan.globalAlpha === (layer.alpha ?? OPAQUE) >> 8)
      .filter(({ layer: { alpha = OPAQUE } }) => alpha !== OPAQUE)
      .map((placed) => shows(placed, { blend: 'None' })),
};

const PREMULTIPLIED_ALPHA: KmsFault = {
  name: 'premultiplied-alpha',
  cause:
    'With no blend mode property, DRM takes pixels as premultiplied, and the DEBE multiplies them again. ' +
    'Only a board can decide this one.',
  kernels: ALL_TRIED,
  assumptions: ['blend-arithmetic'],
  evidence: 'predicted',
  recognise: (scene) =>
    placedLayers(scene)
      .filter(({ layer }) => hasAlpha(formatOf(layer.content)) && !layer.plane.properties.has(PROPERTY_OF.blend))
      .filter(({ plan }) => hasPixelAlpha(plan.source) && plan.globalAlpha === undefined)
      .map((placed) => shows(placed, { blend: 'Coverage' })),
};

/** What the driver writes between its request for a load and the start of the frame. */
const WRITTEN_LATE = /^(BUF_ADDR|LINESTRD|TB_OFF|INPUT_FMT|OUTPUT_FMT|BYPASS|CSC_COEF|CH\d_(HORZ|VERT)PHASE)/;

const EARLY_FRONT_END_LOAD: KmsFault = {
  name: 'early-front-end-load',
  cause:
    "The driver sets the DEFE's REG_RDY_EN before it writes the buffer and the format. " +
    'If a field begins in between, they are not loaded until the next commit.',
  kernels: ALL_TRIED,
  assumptions: ['defe-timing'],
  evidence: 'source',
  recognise: (scene) =>
    placedLayers(scene)
      .filter(({ frontEnd }) => {
        const writes = scene.writes.filter(({ block }) => block === frontEnd);
        const request = writes.findLastIndex((write) => sets(DEFE.FRM_CTRL.REG_RDY_EN, write));
        const isLate = (offset: number): boolean => writes.findLastIndex((write) => write.offset === offset) > request;
        const waiting = frontEnd?.registers.unloaded(REGISTER_LATCH) ?? [];
        const areAllLate = waiting.every(({ register, offset }) => WRITTEN_LATE.test(register.name) && isLate(offset));
        return request >= 0 && waiting.length > 0 && areAllLate;
      })
      .map((placed) => garbles(placed, 'registers-not-loaded')),
};

/** The two clocks are each within 0.5% of the mode's. */
const WAS_RIGHT = 0.01;

const HDMI_HALVES_PLL: KmsFault = {
  name: 'hdmi-halves-pll',
  cause:
    "Setting the TMDS clock from a video PLL's doubled output changes that PLL, from which the TCON's pixel clock has " +
    'just been set; mostly it halves it. It does not happen when U-Boot has set the same mode before.',
  kernels: '6.1; gone in 7.2',
  assumptions: [],
  evidence: 'board',
  recognise(scene) {
    const { chip, clocks } = scene.video;
    const tmdsHz = chip.hdmi.tmdsClock.hz ?? 0;
    const halved = [...chip.tcons.keys()].filter((tcon) => {
      const change = clocks.lastChange(tcon);
      if (!change || !chip.tcons[tcon].channels[1].raster.running) return false;
      return /^PLL[37]_CFG/.test(change.register) && Math.abs(change.fromHz / tmdsHz - 1) < WAS_RIGHT;
    });
    const isHit = (screen: Screen): boolean =>
      halved.some((tcon) => tcon === scene.tconOf(screen)) && isClockNear(screen, tmdsHz / 1000);
    const explains = (problem: Problem): boolean =>
      problem.kind === 'clock' ? isHit(problem.screen) : breaks('hdmi-clock')(problem);
    return halved.length > 0 ? [{ explains }] : [];
  },
};

const LCD0_SOURCE_3: KmsFault = {
  name: 'lcd0-source-3',
  cause:
    'For many panels the driver clocks TCON0 from source 3, which it takes for twice PLL7. The manual and ' +
    "Allwinner's driver make it twice PLL6.",
  kernels: ALL_TRIED,
  assumptions: ['lcd0-source-3'],
  evidence: 'predicted',
  recognise(scene) {
    const { ccu, tcons } = scene.video.chip;
    if (ccu.registers.active.get(CCU.LCD0_CH0_CLK.CLK_SRC_SEL) !== 3) return [];
    const [, , pll7] = ccu.hdmi().clocks;
    const meantKHz = (2 * (pll7.hz ?? 0)) / 1000 / tcons[0].registers.active.get(TCON.TCON0_DCLK.TCON0_DCLK_DIV);
    const isHit = (screen: Screen): boolean =>
      scene.tconOf(screen) === 0 && !isHdmi(screen.connector) && isClockNear(screen, meantKHz);
    return [{ explains: (problem) => problem.kind === 'clock' && isHit(problem.screen) }];
  },
};

const HDMI_LIMITED_RANGE: KmsFault = {
  name: 'hdmi-limited-range',
  cause: 'In CEA modes the AVI infoframe says limited range, and the driver sends full-range pixels.',
  kernels: '7.2; not 6.1',
  assumptions: [],
  evidence: 'predicted',
  recognise({ video, screens }) {
    const { avi } = video.chip.hdmi;
    const isClaimed = avi?.colours === 'RGB' && avi.range === 'limited' && avi.videoCode > 1;
    const hit = screens.filter(({ connector }) => isClaimed && isHdmi(connector));
    return hit.map((screen) => ({ screen, stretchesRange: true }));
  },
};

const HDMI_ATOMIC_CHECK: KmsFault = {
  name: 'hdmi-atomic-check',
  cause:
    'sun4i_hdmi_connector_atomic_check refuses every commit that drives HDMI, and oopses when the connector has no ' +
    'CRTC.',
  kernels: '6.12; fixed in 6.14 by commit 84e541b1e58e',
  assumptions: [],
  evidence: 'board',
  recognise({ release }) {
    // The check logs nothing of its own, so only the version tells it from another check of the connector.
    if (!/^6\.1[123]\b/.test(release)) return [];
    const explains = (problem: Problem): boolean =>
      problem.kind === 'refusal'
        ? problem.refusal.log.some((line) => /\[CONNECTOR:\d+:HDMI-A-\d\] driver check failed/.test(line))
        : problem.kind === 'complaint' &&
          problem.complaint.details.some((line) => /^(PC|LR) is at sun4i_hdmi_connector_atomic_check/.test(line));
    return [{ explains }];
  },
};

export const KNOWN_FAULTS: readonly KmsFault[] = [
  HDMI_ATOMIC_CHECK,
  SECOND_PIPE_VIDEO,
  SCALED_PLANE_ALPHA,
  TILED_CROP,
  PACKED_YUV_ODD_CROP,
  PLANE_AND_PIXEL_ALPHA,
  PREMULTIPLIED_ALPHA,
  EARLY_FRONT_END_LOAD,
  HDMI_HALVES_PLL,
  LCD0_SOURCE_3,
  HDMI_LIMITED_RANGE,
];
