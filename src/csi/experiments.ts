import { set, type Experiment } from '../core/experiment.ts';
import { CSI_ASSUMPTIONS as ASSUME } from './assumptions.ts';
import { CSI1 } from './registers.ts';

export const CSI_EXPERIMENTS: readonly Experiment[] = [
  {
    settles: ASSUME.reset,
    leaves: 'what becomes of a frame under way, which needs a camera',
    run(rig) {
      const settings = [set(CSI1.CFG, 0x00300205), set(CSI1.HSIZE, 0x01400010), set(CSI1.BUF_LEN, 0x140)];
      rig.write(set(CSI1.EN, { CSI_EN: 1 }), ...settings, set(CSI1.EN, { CSI_EN: 0 }));
      rig.wait();
      for (const { register } of settings) rig.read(register.fields);
    },
  },
];
