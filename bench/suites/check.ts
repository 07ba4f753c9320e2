import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { gunzipSync } from 'node:zlib';
import { Checker } from '../../src/check/checker.ts';
import { Chip } from '../../src/soc/chip.ts';
import { Player } from '../../src/trace/player.ts';
import { race, type Result } from '../suite.ts';

const LINES = 1_000_000;
const BACK_END = '1e60000.display-backend';
const FRONT_END = '1e00000.display-frontend';
const TCON = '1c0c000.lcd-controller';

const line = (event: string): string => `      kms-commit-112     [000] d....     5.102340: ${event}\n`;
const access = (kind: string, device: string, offset: number, value: number): string =>
  line(`regmap_reg_${kind}: ${device} reg=${offset.toString(16)} val=${value.toString(16)}`);

/** A field of a video player: the interrupt, then a commit that flips between eight buffers, and may move the layer. */
function field(number: number, moves: boolean): string[] {
  const address = 0x3500_0000 + (number % 8) * 0x20_0000;
  return [
    line(`drm_vblank_event: crtc=0, seq=${number}, time=0, high-prec=false`),
    access('read', TCON, 0x004, 0xc800_4000),
    access('write', TCON, 0x004, 0xc800_0000),
    access('read', BACK_END, 0x870, 2),
    access('read', FRONT_END, 0x004, 0x10000),
    access('write', FRONT_END, 0x004, 0x10001),
    access('write', FRONT_END, 0x020, address),
    access('write', FRONT_END, 0x024, address + 0x10_0000),
    access('write', BACK_END, 0x824, moves ? number : 0),
    access('write', BACK_END, 0x870, 3),
  ];
}

/** Plays Linux's own set-up of a player and then such fields, made as they are read. `sample` runs at each tenth. */
async function play(moves: boolean, checks: boolean, sample?: () => void): Promise<void> {
  const chip = new Chip();
  const checker = checks ? new Checker(chip) : undefined;
  const block = Buffer.from(Array.from({ length: 100 }, (_, number) => field(number, moves).join('')).join(''));
  async function* chunks(): AsyncIterable<Uint8Array> {
    yield gunzipSync(readFileSync('examples/linux-hdmi-player/trace.txt.gz'));
    for (let done = 0; done < LINES; done += 1000) {
      if (done % (LINES / 10) === 0) sample?.();
      yield block;
    }
  }
  await new Player(chip).playAll([{ name: 'trace', chunks }]);
  const fault = checker?.finish().find(({ severity }) => severity !== 'note');
  if (fault) throw new Error(`the benchmark's trace is faulty: ${fault.message}`);
}

export async function* run(): AsyncIterable<Result> {
  const timed = (moves: boolean): Promise<number[]> => race([() => play(moves, true), () => play(moves, false)], 1);
  const [[flipping, replayed], [moving, replayedMoving]] = [await timed(false), await timed(true)];
  for (const [work, ms, replayMs, seconds] of [
    ['a flip', flipping, replayed, 5],
    ['a flip and a move', moving, replayedMoving, 10],
  ] as const) {
    const result = { work: `check a million lines, ${work} in each of 100,000 fields`, value: ms / 1000, unit: 's' };
    yield { ...result, target: { atMost: seconds } };
    yield { ...result, against: { name: 'replay alone', value: replayMs / 1000 }, target: { atMost: 2 } };
  }

  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  const heapMiB: number[] = [];
  await play(true, true, () => {
    collect();
    heapMiB.push(process.memoryUsage().heapUsed / 2 ** 20);
  });
  const against = { name: 'after 100,000 lines', value: heapMiB[1] };
  yield { work: 'live heap after 900,000 lines', value: heapMiB[9], unit: 'MiB', against, target: { atMost: 1.1 } };
}
