import { plantMistakes, soundCaptures, type Outcome } from '../blame-campaign.ts';
import type { Result } from '../suite.ts';

const SEED = Number(process.env.A20SIM_SEED ?? 20);
const MISTAKES_PER_CAPTURE = 20;

export async function* run(): AsyncIterable<Result> {
  const outcomes: Outcome[] = [];
  for (const [index, name] of soundCaptures().entries()) {
    for await (const outcome of plantMistakes(name, 1000 * SEED + index, MISTAKES_PER_CAPTURE)) outcomes.push(outcome);
  }
  const share = (work: string, among: readonly Outcome[], counts: (outcome: Outcome) => boolean): Result => ({
    work: `${work} (${among.filter(counts).length} of ${among.length})`,
    value: (100 * among.filter(counts).length) / among.length,
    unit: '%',
  });
  const isNamed = ({ blames }: Outcome): boolean => blames.includes(true);
  yield {
    ...share('flipped bits that spoil the picture and are caught', outcomes, ({ findings }) => findings.length > 0),
    target: { atLeast: 100 },
  };
  yield { ...share('a finding names a write of the register', outcomes, isNamed), target: { atLeast: 95 } };
  yield share('the first finding does', outcomes, ({ blames }) => blames[0]);
  for (const block of new Set(outcomes.map((outcome) => outcome.block))) {
    yield share(
      `named in the ${block}`,
      outcomes.filter((outcome) => outcome.block === block),
      isNamed,
    );
  }
  const places = outcomes.map(({ findings }) => new Set(findings.flatMap(({ register }) => register ?? [])).size);
  yield {
    work: 'registers blamed for one mistake, on average',
    value: places.reduce((a, b) => a + b) / places.length,
    unit: 'registers',
  };
}
