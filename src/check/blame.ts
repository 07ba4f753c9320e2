import { identityOf, isSamePlace, placeOf, type Culprit, type Fault } from '../core/faults.ts';

export const partiesTo = (fault: Fault): Culprit[] => [placeOf(fault), ...(fault.related ?? [])];

/** How many of these faults a place takes part in. A fault that already knows its write counts twice for that one. */
export function votesFor(place: Culprit, faults: readonly Fault[]): number {
  const vote = (fault: Fault): number =>
    fault.blame
      ? 2 * Number(isSamePlace(fault.blame, place))
      : Number(partiesTo(fault).some((each) => isSamePlace(each, place)));
  return faults.reduce((votes, fault) => (fault.severity === 'note' ? votes : votes + vote(fault)), 0);
}

/**
 * One wrong register disagrees with each of its neighbours, while they agree with each other. So of the parties to a
 * fault, the one that takes part in most faults is the odd one out. In a tie the rule's own choice stands.
 */
export function blameOddOnesOut(faults: readonly Fault[]): readonly Fault[] {
  if (faults.length < 2) return faults;
  return faults.map((fault) => {
    const cause = faults.find(({ causes }) => causes?.includes(identityOf(fault)))?.blame;
    if (cause && !isSamePlace(cause, fault.blame ?? fault)) return { ...fault, blame: cause };
    // A block that is off, or sends its picture elsewhere, is no matter of opinion.
    const isBlockage = fault.loss !== undefined && fault.rule.counts === 'tearing';
    if (isBlockage || fault.blame || !fault.related || !fault.register) return fault;
    const parties = partiesTo(fault);
    const votes = parties.map((party) => (party.source ? votesFor(party, faults) : 0));
    const odd = votes.indexOf(Math.max(...votes));
    return odd === 0 ? fault : { ...fault, blame: parties[odd] };
  });
}
