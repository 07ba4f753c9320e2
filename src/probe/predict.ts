import { DRAM_BASE, Dram } from '../core/dram.ts';
import type { Trial } from './catalogue.ts';
import { coldChip, ModelPrompt } from './prompt.ts';
import { openingLines, WORKSPACE } from './workspace.ts';

export interface Prediction {
  readonly results: Uint8Array;
  /** The assumptions that the model consulted. */
  readonly consulted: readonly string[];
}

const DRAM_BYTES = 2 ** 24;

/** Says what a trial gives under a set of rules. */
export class Predictor {
  readonly #dram = new Dram(DRAM_BYTES);
  readonly #made = new Map<string, Prediction>();

  /** Only the choices of the trial's own assumption and of its needs count. */
  predict(trial: Trial, choices: Readonly<Record<string, string>> = {}): Prediction {
    const assume = Object.fromEntries(
      [trial.name, ...trial.needs].flatMap((name) => (Object.hasOwn(choices, name) ? [[name, choices[name]]] : [])),
    );
    const key = `${trial.name} ${JSON.stringify(assume)}`;
    const prediction = this.#made.get(key) ?? this.#run(trial, assume);
    this.#made.set(key, prediction);
    return prediction;
  }

  #run(trial: Trial, assume: Readonly<Record<string, string>>): Prediction {
    // The pictures are tiny, so starting the SIMD kernels would cost more than they save.
    const chip = coldChip({ assume, backend: 'reference' }, this.#dram.clear());
    new ModelPrompt(chip).runAll([...openingLines(), ...trial.lines]);
    return {
      results: chip.dram.read(WORKSPACE.results - DRAM_BASE, trial.resultBytes),
      consulted: chip.assumptions.used.map(({ name }) => name),
    };
  }
}
