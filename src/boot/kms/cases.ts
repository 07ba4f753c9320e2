/** Generates the suite from what a driver advertises. Positions are chosen to fit a screen of 480x272. */
import { sequence } from '../../core/integers.ts';
import { nameOfMode } from '../../core/mode.ts';
import { findMode } from '../../core/standard-modes.ts';
import { PROPERTY_OF, type Case, type Layer } from './commit.ts';
import { isHdmi, isListed, type Connector, type Device, type Layout, type KmsMode } from './device.ts';
import { formatOf, hasAlpha, isKnown, isYuv, nameOf } from './fourcc.ts';
import { DESKTOP, Stage, type LayerChoice } from './stage.ts';

type Choices = Readonly<Record<string, LayerChoice>>;

/** Whether the cases on HDMI may work in a mode that the connector does not list. */
type ModeChoice = 'standard' | 'listed';

const ENLARGED: LayerChoice = { scaledTo: [400, 224] };
const HALF_ALPHA = 0x6666;
/** A source may send any mode, so these are tried on HDMI beside those of the EDID. */
const STANDARD_MODES = [
  '480p60',
  '576p50',
  '800x600',
  '1024x768',
  '1280x1024',
  '720p50',
  '720p60',
  '1080p30',
  '1080p60',
];

const area = ({ hdisplay, vdisplay }: KmsMode): number => hdisplay * vdisplay;
const isVideo = (layout: Layout): boolean => isYuv(formatOf(layout));
const isTranslucent = (layout: Layout): boolean => hasAlpha(formatOf(layout));

/** A case for each layout with each choice. */
function grid(stage: Stage, group: string, layouts: readonly Layout[], choices: Choices): Case[] {
  return layouts.flatMap((layout) =>
    Object.entries(choices).map(([name, choice]) =>
      stage.single([group, nameOf(layout), name].filter(Boolean).join('/'), stage.over(stage.layer(layout, choice))),
    ),
  );
}

function geometry(stage: Stage): Case[] {
  const { kinds, size } = stage;
  const opaque = kinds.filter((layout) => !isTranslucent(layout));
  return [
    ...grid(stage, 'format', stage.layouts, { '': {} }),
    ...grid(stage, 'size', kinds, { odd: { size: [201, 113] }, padded: { padding: 64 } }),
    ...grid(stage, 'scale', stage.layouts, { up: ENLARGED }),
    ...grid(stage, 'scale', opaque, {
      down: { size: [640, 360], scaledTo: [384, 216] },
      across: { scaledTo: [424, 136] },
      'full-screen': { at: [0, 0], scaledTo: [size.width, size.height] },
    }),
    ...grid(stage, 'crop', kinds, {
      corner: { size: [320, 200], crop: [0, 0, 200, 120] },
      middle: { size: [320, 200], crop: [40, 20, 224, 136] },
      odd: { size: [320, 200], crop: [13, 7, 224, 136] },
    }),
    ...grid(stage, 'crop', opaque, { scaled: { size: [360, 200], crop: [40, 20, 300, 160], ...ENLARGED } }),
    ...grid(stage, 'offscreen', kinds, {
      'top-left': { at: [-40, -26] },
      'bottom-right': { at: [size.width - 120, size.height - 70] },
    }),
    ...grid(stage, 'offscreen', kinds.slice(0, 1), {
      wholly: { at: [size.width + 16, 0] },
      larger: { size: [size.width + 80, size.height + 60], at: [-40, -30] },
      scaled: { at: [-40, -26], ...ENLARGED },
    }),
  ];
}

function stacking(stage: Stage): Case[] {
  const { planes, kinds } = stage;
  const tile = (plane: number, layout = DESKTOP): Layer =>
    stage.layer(layout, { plane, size: [200, 120], at: [20 + 60 * plane, 16 + 36 * plane], seed: 1 + plane });
  const each = planes.map((_, plane) => stage.single(`plane/${plane}`, stage.screen([tile(plane)])));
  const bare = [...each, stage.single('plane/none', stage.screen([]))];
  if (planes.some(({ properties }) => properties.get('zpos')?.isImmutable !== false)) return bare;

  const natural = sequence(planes.length);
  const orders = natural.map((turn) => natural.map((place) => (place + turn) % planes.length));
  const stacks = [...orders, ...(planes.length > 2 ? [natural.toReversed()] : [])].map((order) =>
    stage.single(`zpos/${order.join('-')}`, stage.screen(order.map((plane) => tile(plane)))),
  );
  const mixed = kinds.slice(1).map((layout) => {
    const layers = natural.map((plane) => tile(plane, plane === 1 ? layout : DESKTOP));
    return stage.single(`zpos/${nameOf(layout)}-between`, stage.screen(layers));
  });
  const restacked = kinds
    .filter(isTranslucent)
    .slice(0, planes.length > 1 ? 1 : 0)
    .map((layout) =>
      stage.series('zpos/translucent-to-bottom', [
        [stage.screen([tile(0), tile(1, layout)])],
        [stage.screen([tile(1), tile(0, layout)])],
      ]),
    );
  return [...bare, ...stacks, ...mixed, ...restacked];
}

function blending(stage: Stage): Case[] {
  const { kinds, overlay, planes } = stage;
  const translucent = kinds.filter(isTranslucent);
  const advertised = (option: 'blend' | 'encoding' | 'range', more: LayerChoice = {}): Choices => {
    const names = [...(overlay.properties.get(PROPERTY_OF[option])?.choices.keys() ?? [])];
    return Object.fromEntries(names.map((name) => [name.replace(/\W+/g, '-'), { ...more, [option]: name }]));
  };
  const planeAlpha = [
    ...grid(stage, 'alpha', kinds, { plane: { alpha: HALF_ALPHA } }),
    ...grid(stage, 'alpha', kinds.slice(0, 1), { zero: { alpha: 0 }, lowest: { plane: 0, alpha: HALF_ALPHA } }),
    ...grid(stage, 'alpha', kinds, { scaled: { alpha: HALF_ALPHA, ...ENLARGED } }),
    stage.series(
      'alpha/then-opaque',
      [{ alpha: HALF_ALPHA }, {}].map((choice) => [stage.over(stage.layer(DESKTOP, choice))]),
    ),
  ];
  const twice = translucent.slice(0, planes.length > 2 ? 1 : 0).map((layout) => {
    const upper = stage.layer(layout, { plane: 2, at: [160, 90], seed: 2 });
    return stage.single(`alpha/${nameOf(layout)}/twice`, stage.over(stage.layer(layout), upper));
  });
  return [
    ...(overlay.properties.has(PROPERTY_OF.alpha) ? planeAlpha : []),
    ...grid(stage, 'alpha', translucent, { tinted: { isTinted: true }, 'lowest-plane': { plane: 0 } }),
    ...grid(stage, 'alpha', translucent, advertised('blend', { isTinted: true })),
    ...twice,
    ...grid(stage, 'colour', kinds.filter(isVideo), { ...advertised('encoding'), ...advertised('range') }),
  ];
}

function flips(stage: Stage): Case[] {
  const { kinds, size, planes } = stage;
  const page = (seed: number): Layer =>
    stage.layer(DESKTOP, { plane: 0, size: [size.width, size.height], at: [0, 0], seed });
  const flipped = (name: string, steps: readonly Layer[][]): Case =>
    stage.series(
      `flip/${name}`,
      steps.map((layers) => [stage.over(...layers)]),
      true,
    );
  const video = (choice: LayerChoice): Layer[] =>
    kinds
      .filter(isVideo)
      .slice(-1)
      .map((layout) => stage.layer(layout, { ...ENLARGED, ...choice }));
  return [
    flipped('pages', [[page(1)], [page(2)], [page(1)]]),
    flipped(
      'moving',
      sequence(3).map((step) => [stage.layer(DESKTOP, { at: [90 * step, 50 * step] })]),
    ),
    flipped(
      'formats',
      [...kinds, ...kinds.toReversed().slice(1)].map((layout, seed) => [stage.layer(layout, { seed })]),
    ),
    flipped('video', [video({}), video({ seed: 2 }), [], video({}), video({ plane: planes.length - 1, seed: 3 })]),
  ];
}

/** A field begins in the middle of the second commit, which changes only the buffer. */
function preempted(stage: Stage): Case[] {
  return Object.entries({ plain: {}, scaled: ENLARGED }).map(([name, choice]) => {
    const steps = [1, 2].map((seed) => [stage.over(stage.layer(DESKTOP, { ...choice, seed }))]);
    const series = stage.series(`preempted/${name}`, steps);
    return { ...series, commits: series.commits.map((commit, index) => ({ ...commit, isPreempted: index > 0 })) };
  });
}

/** Of modes that share a size and a rate, all but the first get their clock into the name, and then a number. */
function named(modes: readonly KmsMode[]): Map<string, KmsMode> {
  const byName = new Map<string, KmsMode>();
  for (const mode of modes) {
    const plain = nameOfMode(mode).replace('@', '-');
    const exact = `${plain}-${mode.clockKHz}kHz`;
    const names = [plain, exact, ...modes.map((_, index) => `${exact}-${index + 2}`)];
    byName.set(names.find((name) => !byName.has(name)) ?? exact, mode);
  }
  return byName;
}

/** For each way of reaching a connector: its modes, turning it off and on, and one plane of each kind. */
function route(stage: Stage, isMain: boolean): Case[] {
  const { connector, kinds } = stage;
  const group = `${connector.name}-pipe${stage.pipe}`;
  const standard = isHdmi(connector) ? STANDARD_MODES.map(findMode) : [];
  const modes = named([...connector.modes, ...standard.filter((mode) => !isListed(connector, mode))]);
  const inMode = ([name, mode]: [string, KmsMode]): Case => {
    const other = stage.inMode(mode);
    const corner = other.layer(DESKTOP, { at: [mode.hdisplay - 224, mode.vdisplay - 136] });
    return stage.single(`${group}/mode/${name}`, other.over(corner));
  };
  return [
    ...[...modes].map(inMode),
    stage.series(`${group}/off-and-on`, [[], [stage.over(stage.layer(DESKTOP))]]),
    ...(isMain ? [] : grid(stage, group, kinds, { '': {}, scaled: ENLARGED })),
  ];
}

function bothPipes(stages: readonly Stage[]): Case[] {
  const pairs = stages.flatMap((first) =>
    stages
      .filter(({ pipe, connector }) => pipe > first.pipe && connector !== first.connector)
      .map((second) => [first, second]),
  );
  return pairs.slice(0, 1).flatMap(([first, second]) => {
    const screens = (one: LayerChoice, other: LayerChoice): Case['start']['screens'] => [
      first.over(first.layer(DESKTOP, one)),
      second.over(second.layer(DESKTOP, { seed: 2, ...other })),
    ];
    return [
      first.single('both-pipes/plain', ...screens({}, {})),
      first.single('both-pipes/first-scaled', ...screens(ENLARGED, {})),
      first.single('both-pipes/both-scaled', ...screens(ENLARGED, ENLARGED)),
      first.series('both-pipes/one-off', [screens({}, {}), screens({}, {}).slice(1), screens({}, {}).slice(0, 1)]),
    ];
  });
}

/** A small one, for speed. On HDMI it is 480p, whose 27 MHz a video PLL gives exactly at its usual 297. */
function workingMode(connector: Connector, modes: ModeChoice): KmsMode | undefined {
  const ranked = connector.modes.toSorted((a, b) => Number(a.interlaced) - Number(b.interlaced) || area(a) - area(b));
  return ranked.length > 0 && isHdmi(connector) && modes === 'standard' ? findMode('480p60') : ranked.at(0);
}

/** Each connected connector on each pipe that can drive it. The smallest on the first pipe leads. */
function stagesOf(device: Device, modes: ModeChoice): Stage[] {
  const stages = device.connectors.flatMap((connector) => {
    const mode = workingMode(connector, modes);
    const pipes = sequence(device.crtcs.length).filter(
      (pipe) => connector.crtcs & (1 << pipe) && device.planes.some(({ crtcs }) => crtcs & (1 << pipe)),
    );
    return mode ? pipes.map((pipe) => new Stage(device, connector, pipe, mode)) : [];
  });
  return stages.sort((a, b) => a.pipe - b.pipe || area(a.mode) - area(b.mode));
}

/** `unknown` names the layouts that are advertised and that the suite cannot draw. */
export function generateCases(device: Device, modes: ModeChoice = 'standard'): { cases: Case[]; unknown: string[] } {
  const stages = stagesOf(device, modes);
  const [main] = stages;
  if (!main) return { cases: [], unknown: [] };
  const cases = [
    ...[geometry, stacking, blending, flips, preempted].flatMap((group) => group(main)),
    ...stages.flatMap((stage) => route(stage, stage === main)),
    ...bothPipes(stages),
  ];
  return { cases, unknown: main.overlay.layouts.filter((layout) => !isKnown(layout)).map(nameOf) };
}
