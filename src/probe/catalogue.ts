/** Every experiment, in the order in which a board runs them. */
import type { Assumption } from '../core/assumptions.ts';
import { set, sizeWord, type Experiment, type Rig, type Setting } from '../core/experiment.ts';
import { CSI_EXPERIMENTS } from '../csi/experiments.ts';
import { DEBE_EXPERIMENTS } from '../debe/experiments.ts';
import { DEBE } from '../debe/registers.ts';
import { DEFE_ASSUMPTIONS } from '../defe/assumptions.ts';
import { DEFE_EXPERIMENTS } from '../defe/experiments.ts';
import { MIXER_EXPERIMENTS } from '../mixer/experiments.ts';
import { PIXEL_EXPERIMENTS } from '../pixel/experiments.ts';
import { SOC_EXPERIMENTS } from '../soc/experiments.ts';
import { TCON_EXPERIMENTS } from '../tcon/experiments.ts';
import { TVE_EXPERIMENTS } from '../tve/experiments.ts';
import { fingerprint } from './commands.ts';
import { copySettings } from './jobs.ts';
import { writeDown, type Path, type Procedure } from './rig.ts';

/** An experiment that is ready to run. */
export interface Trial extends Procedure, Pick<Experiment, 'leaves' | 'risk'> {
  readonly name: string;
  readonly fingerprint: string;
  /** Missing for the trial of a write-back path. */
  readonly settles?: Assumption;
  /** The trials on whose outcome this one rests. */
  readonly needs: readonly string[];
}

const SIZE = [8, 4] as const;

function plainLayer(rig: Rig): Setting[] {
  return [
    set(DEBE.MODCTL, { LAY0_EN: 1 }),
    set(DEBE.LAYSIZE, sizeWord(SIZE)),
    set(DEBE.LAYLINEWIDTH, 32 * SIZE[0]),
    set(DEBE.LAYFB_L32ADD, 8 * rig.noise(128)),
    set(DEBE.ATTCTL1, { LAY_FBFMT: 9 }),
  ];
}

/** Each path has to pass a picture through unchanged before anything that it carries can be believed. */
const PATHS: Readonly<Record<Path, (rig: Rig) => void>> = {
  'mixer-copy': (rig) => rig.mix(copySettings(rig.noise(128), rig.output(128), 128)),
  'defe-write-back'(rig) {
    const start = rig.noise(96);
    rig.frontEnd({ planes: [start, start + 32, start + 64], size: SIZE, records: [0, 1, 2] });
  },
  'debe-capture'(rig) {
    rig.compose(SIZE, plainLayer(rig));
    rig.capture(SIZE);
  },
  'debe-tap'(rig) {
    rig.compose(SIZE, plainLayer(rig), 'TCON');
    rig.capture(SIZE, { size: SIZE });
  },
};

const EXPERIMENTS: readonly Experiment[] = [
  ...DEBE_EXPERIMENTS,
  ...PIXEL_EXPERIMENTS,
  ...DEFE_EXPERIMENTS,
  ...MIXER_EXPERIMENTS,
  ...TCON_EXPERIMENTS,
  ...TVE_EXPERIMENTS,
  ...CSI_EXPERIMENTS,
  ...SOC_EXPERIMENTS,
];

function prepare({ run, settles, needs = [], leaves, risk }: Experiment): Trial {
  const procedure = writeDown(run);
  const { paths, lines } = procedure;
  // Even an unscaled picture passes the DEFE's taps.
  const taps = DEFE_ASSUMPTIONS.tapOffsets;
  const implied = settles !== taps && paths.some((path) => path !== 'mixer-copy') ? [taps] : [];
  const names = [...paths, ...[...implied, ...needs].map(({ name }) => name)];
  return { ...procedure, name: settles.name, fingerprint: fingerprint(lines), settles, needs: names, leaves, risk };
}

function putInOrder(): Trial[] {
  const paths = Object.entries(PATHS).map(([name, run]): Trial => {
    const procedure = writeDown(run);
    return { ...procedure, name, fingerprint: fingerprint(procedure.lines), needs: [] };
  });
  const rest = EXPERIMENTS.map(prepare);
  const ordered = new Set(paths);
  const add = (trial: Trial): void => {
    for (const need of rest.filter(({ name }) => trial.needs.includes(name))) add(need);
    ordered.add(trial);
  };
  for (const risk of [undefined, 'stops-display', 'may-hang']) rest.filter((trial) => trial.risk === risk).forEach(add);
  return [...ordered];
}

let trials: readonly Trial[] | undefined;

export function allTrials(): readonly Trial[] {
  return (trials ??= putInOrder());
}
