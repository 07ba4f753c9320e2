/**
 * Plants one mistake at a time in what real drivers wrote: one bit, flipped in every write of one register. Where that
 * spoils the picture, `check --asked` should catch it, and name a write of that register as the source.
 */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { inspectPicture } from '../src/check/asked/inspect-picture.ts';
import { inspectStatement } from '../src/check/asked/inspect.ts';
import { readStatement } from '../src/description/read.ts';
import { Checker, type Expectation } from '../src/check/checker.ts';
import { comparePictures, softAreas } from '../src/check/compare.ts';
import { seededRandom } from '../src/coef/random.ts';
import { Dram } from '../src/core/dram.ts';
import type { Finding } from '../src/core/findings.ts';
import { nameOf } from '../src/core/registers.ts';
import { decodePicture } from '../src/media/pictures.ts';
import type { RgbaImage } from '../src/pixel/image.ts';
import { extentsOf } from '../src/pixel/surface.ts';
import { Chip } from '../src/soc/chip.ts';
import type { TraceEvent } from '../src/trace/events.ts';
import { splitLines } from '../src/trace/lines.ts';
import { loadMemory, Player } from '../src/trace/player.ts';
import { TraceReader } from '../src/trace/reader.ts';
import { listOutputs, screenPicture } from '../src/view/screens.ts';
import { openView } from '../src/view/view.ts';

const FIXTURES = 'test/fixtures/captures';
const PHOTOGRAPH = 'test/fixtures/pictures/coffee.png';

interface Capture {
  readonly name: string;
  /** For each input file. */
  readonly events: readonly (readonly TraceEvent[])[];
  readonly memory: readonly (readonly [address: number, bytes: Uint8Array])[];
  /** Missing for the large captures, which are held to the picture that they give without the mistake. */
  readonly picture?: RgbaImage;
  readonly state?: string;
}

export interface Outcome {
  readonly capture: string;
  readonly block: string;
  readonly register: string;
  readonly bit: number;
  /** The warnings and errors, gravest first. */
  readonly findings: readonly Finding[];
  /** For each of them, whether its source is a write of the register. */
  readonly blames: readonly boolean[];
}

/** The sound captures, by name. */
export function soundCaptures(): string[] {
  const isSound = (name: string): boolean =>
    !readFileSync(`${FIXTURES}/${name}/case.json`, 'utf8').includes('"differs"');
  return readdirSync(FIXTURES).filter(isSound);
}

const dram = new Dram();

async function readCapture(name: string): Promise<Capture> {
  const folder = `${FIXTURES}/${name}`;
  const inputs = existsSync(`examples/${name}`) ? `examples/${name}` : folder;
  const files = readdirSync(inputs);
  const bytesOf = (file: string): Buffer =>
    (file.endsWith('.gz') ? gunzipSync : Buffer.from)(readFileSync(`${inputs}/${file}`));
  const events = ['trace.txt.gz', 'untraced.txt']
    .filter((file) => files.includes(file))
    .map((file) => {
      const reader = new TraceReader(file);
      return splitLines(bytesOf(file).toString()).flatMap((line) => [...reader.read(line)]);
    });
  const memory = files
    .filter((file) => file.startsWith('mem-'))
    .map((file) => [parseInt(file.slice(4, 12), 16), bytesOf(file)] as const);
  const state = existsSync(`${folder}/drm-state.txt`) ? readFileSync(`${folder}/drm-state.txt`, 'utf8') : undefined;
  const asked = `${folder}/asked.png`;
  const picture = existsSync(asked) ? await decodePicture(readFileSync(asked), name) : undefined;
  return { name, events, memory, picture, state };
}

/** The address that an event gives a value to. A dump counts, as it stands for writes that were not traced. */
function addressOf({ action }: TraceEvent): number | undefined {
  return (action.kind === 'write' || action.kind === 'state') && action.bytes === 4 ? action.address : undefined;
}

function play({ events, memory }: Capture, address?: number, bit = 0): { chip: Chip; checker: Checker } {
  const chip = new Chip({}, dram.clear());
  const [checker, player] = [new Checker(chip), new Player(chip)];
  for (const [at, bytes] of memory) loadMemory(chip, at, bytes);
  for (const input of events) {
    for (const event of input) {
      const { action } = event;
      const isHit = address !== undefined && addressOf(event) === address && 'value' in action;
      player.apply(
        isHit ? { ...event, action: { ...action, value: ((action.value ?? 0) ^ (1 << bit)) >>> 0 } } : event,
      );
    }
    chip.pacing.settle();
  }
  return { chip, checker };
}

function screenOf(chip: Chip): RgbaImage | undefined {
  const outputs = listOutputs(chip);
  const isPlain = outputs.length > 0 && outputs.filter(({ noSignal }) => !noSignal).length < 2;
  return isPlain ? chip.pixels.toImage(screenPicture(chip, outputs[0])) : undefined;
}

/** A capture that comes without its frame buffer gets a photograph in it. */
async function withMemory(capture: Capture): Promise<Capture> {
  if (capture.memory.length > 0) return capture;
  const { chip } = play(capture);
  const [{ surface }] = openView(chip).buffers;
  const [{ start, end }] = extentsOf(surface);
  const address = chip.dram.cpuAddress(start);
  loadMemory(chip, address, await decodePicture(readFileSync(PHOTOGRAPH), PHOTOGRAPH));
  screenOf(chip);
  return { ...capture, memory: [[address, chip.dram.read(start, end - start)]] };
}

/** Tries flips in one capture until `count` of them have spoilt its picture, or twenty times as many were made. */
export async function* plantMistakes(name: string, seed: number, count: number): AsyncIterable<Outcome> {
  const capture = await withMemory(await readCapture(name));
  const { chip: sound } = play(capture);
  const [right, soft] = [screenOf(sound) as RgbaImage, softAreas(sound, listOutputs(sound)[0])];
  // Each block has the same chance, and so has each of its registers, however long an array it is.
  const blocks = new Map<string, Map<string, Set<number>>>();
  for (const address of capture.events.flat().flatMap((event) => addressOf(event) ?? [])) {
    const block = sound.bus.blockAt(address);
    const slot = block?.registers.slotAt(address - block.base);
    if (!block || !slot) continue;
    const registers = blocks.get(block.name) ?? new Map<string, Set<number>>();
    blocks.set(
      block.name,
      registers.set(slot.register.name, (registers.get(slot.register.name) ?? new Set<number>()).add(address)),
    );
  }
  const random = seededRandom(seed);
  const pick = <Item>(items: Iterable<Item>): Item => {
    const all = [...items];
    return all[Math.floor(random() * all.length)];
  };

  for (let [tried, spoilt] = [0, 0]; spoilt < count && tried < 20 * count; tried++) {
    const address = pick(pick(pick(blocks.values()).values()));
    const block = sound.bus.blockAt(address);
    const slot = block?.registers.slotAt(address - block.base);
    if (!block || !slot) continue;
    const { shift, width } = pick(slot.register.fields);
    const bit = shift + Math.floor(random() * width);
    const { chip, checker } = play(capture, address, bit);
    const shown = screenOf(chip);
    if (!shown || Buffer.compare(shown.data, right.data) === 0 || comparePictures(shown, right, soft).matches) continue;
    spoilt++;

    const { state, picture = right } = capture;
    const expectations: Expectation[] = [
      () => (state ? inspectStatement(chip, readStatement(splitLines(state), 'state')) : []),
      (found) => inspectPicture(chip, { image: picture, name }, found).faults,
    ];
    const all = checker.finish(expectations);
    const findings = ['error', 'warning'].flatMap((level) => all.filter(({ severity }) => severity === level));
    const writes = capture.events.flat().filter((event) => addressOf(event) === address);
    const blames = findings.map(({ source }) =>
      writes.some((write) => write.source.file === source?.file && write.source.line === source.line),
    );
    yield {
      capture: name,
      block: block.name.replace(/\d$/, ''),
      register: `${block.name}.${nameOf(slot.register, slot.index)}`,
      bit,
      findings,
      blames,
    };
  }
}
