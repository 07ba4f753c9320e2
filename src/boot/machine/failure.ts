/** The guest panicked, hung or did something else from which a run cannot go on. */
export class GuestFailure extends Error {
  override readonly name = 'GuestFailure';
}
