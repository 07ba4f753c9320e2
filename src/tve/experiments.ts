import { set, type Experiment } from '../core/experiment.ts';
import { TVE_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { TVE } from './registers.ts';

const LOADED = [TVE.CHROMA_FREQ.INCREMENT, TVE.PHASE_RESET.PERIOD, TVE.EQUALISING.PULSES, TVE.NOTCH_FREQ.CENTRE];

export const TVE_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: ASSUME.reload,
    leaves: 'when V alternates',
    // The encoder and its DACs stay off. Each mode is written twice, over markers.
    run(rig) {
      rig.write(set(TVE.CFG0, { MODE: 0 }));
      for (const MODE of [1, 1, 0, 0]) {
        rig.write(set(TVE.CHROMA_FREQ, 0x12345678), set(TVE.PHASE_RESET, { PERIOD: 3 }));
        rig.write(set(TVE.EQUALISING, { PULSES: 1 - MODE }), set(TVE.NOTCH_FREQ, { CENTRE: 7 }));
        rig.write(set(TVE.CFG0, { MODE }));
        rig.wait();
        for (const field of LOADED) rig.read([field]);
      }
    },
  },
];
