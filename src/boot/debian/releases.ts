/** The first is the default, whatever the host runs. */
export const RELEASES = ['bookworm', 'trixie', 'sid'] as const;

export type Release = (typeof RELEASES)[number];
