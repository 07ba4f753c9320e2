const REQUEST = /a20sim-screenshot(?![\w-])(?:[ \t]+(?!a20sim-screenshot)([^\s"',;:)\]]+))?/g;
/** The guest chooses the name, so it may hold nothing that leads out of the folder. */
const SAFE_NAME = /^\w[\w.-]{0,99}$/;

export interface ScreenshotRequest {
  readonly name?: string;
  readonly isSafe: boolean;
}

/** The requests in a console line, wherever they stand: a time stamp or another program's output may come first. */
export function screenshotRequests(line: string): ScreenshotRequest[] {
  return [...line.matchAll(REQUEST)].map((match) => {
    const name = match.at(1);
    return { name, isSafe: name === undefined || SAFE_NAME.test(name) };
  });
}
