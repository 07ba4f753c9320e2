/** A library job as one program. Its buffers lie on the device as they would in DRAM, from the first pass to the last. */
import { DRAM_BASE } from '../../../core/dram.ts';
import { modulo } from '../../../core/integers.ts';
import { mixerJobOf, writeBacksOf } from '../../../ops/decode.ts';
import { FRONT_END } from '../../../ops/front-end.ts';
import type { Job, JobBuffer, Pass } from '../../../ops/job.ts';
import { extentOf, type Storage } from '../../../pixel/storage.ts';
import type { Chip } from '../../../soc/chip.ts';
import { Lowering } from '../ops/index.ts';
import { Layout, Program, readBack, type Region } from '../program.ts';
import { byteOf, constants, shader, type Placement, type Scope, type Shader } from '../shader.ts';
import { mixerShaders } from './mixer.ts';

/** A plane whose rows do not start on words is written as a picture of words, this many to a row. */
const SCATTER_WIDTH = 1024;

function shadersOf(chip: Chip, pass: Pass): [Shader, Storage][] {
  if (pass.block !== FRONT_END)
    return mixerShaders(mixerJobOf(chip, pass), (declared) => chip.assumptions.use(declared));
  const { lower } = new Lowering();
  return writeBacksOf(chip, pass).map(([node, storage]) => [lower(node), storage]);
}

export class JobProgram extends Program {
  readonly #firstAddress: number;

  /** `chip` only decodes the registers. */
  constructor(chip: Chip, job: Job) {
    const buffers = [...job.inputs, job.output];
    const firstAddress = Math.min(...buffers.map(({ address }) => address)) - DRAM_BASE;
    super(new Layout(), ({ addressBits, strideBits }): Placement => {
      const bit = addressBits - 8 * firstAddress;
      return { word: Math.floor(bit / 32), firstBit: modulo(bit, 32), pitchBits: strideBits };
    });
    this.#firstAddress = firstAddress;

    const passes = job.passes.map((pass) => shadersOf(chip, pass));
    const ends = [
      ...buffers.map(({ address, bytes }) => address - DRAM_BASE + bytes),
      ...passes.flat().map(([{ width, depth, height }, storage]) => extentOf(storage, width * depth, height).end),
    ];
    this.layout.allocate(Math.max(...ends) - firstAddress + 4 * SCATTER_WIDTH);
    for (const planes of passes) {
      for (const [plane] of planes) this.declare(plane);
      for (const [plane, storage] of planes) this.#write(plane, storage);
    }
  }

  /** Where one of the job's buffers lies, as a single row. */
  regionOf({ address, bytes }: JobBuffer): Region {
    const word = (address - DRAM_BASE - this.#firstAddress) / 4;
    return { word, pitchWords: Math.ceil(bytes / 4), rowBytes: bytes, rows: 1 };
  }

  #write(plane: Shader, storage: Storage): void {
    const [rowBytes, rows] = [plane.width * plane.depth, plane.height];
    const placement = this.place(storage, rowBytes, rows);
    const { word, firstBit, pitchBits } = placement;
    if (firstBit === 0 && pitchBits % 32 === 0 && rowBytes % 4 === 0) {
      this.store(plane, { word, pitchWords: pitchBits / 32, rowBytes, rows });
      return;
    }
    const words = scatter(readBack(plane, this.store(plane)), placement);
    this.store(words, { word, pitchWords: SCATTER_WIDTH, rowBytes: 4 * SCATTER_WIDTH, rows: words.height });
  }
}

/** Two rows may share a word, and only one thread may write it. So each thread finds the bytes of its own words. */
function scatter(plane: Shader, { word, firstBit, pitchBits }: Placement): Shader {
  const [rowBytes, rows, skipped, pitch] = [plane.width * plane.depth, plane.height, firstBit / 8, pitchBits / 8];
  const height = Math.ceil((skipped + (rows - 1) * pitch + rowBytes) / (4 * SCATTER_WIDTH));
  const body = (scope: Scope): string => {
    const byteAt = scope.define(`(column: i32, y: i32) -> i32 { return ${byteOf(scope, plane, 'column')}; }`);
    return `${constants(scope, { first: word, rowBytes, rows, skipped, pitch })}
      let index = x + y * ${SCATTER_WIDTH};
      var bytes = channels(heap[first + index]);
      for (var lane = 0; lane < 4; lane++) {
        let at = 4 * index + lane - skipped; let row = at / pitch; let column = at - row * pitch;
        if (at >= 0 && row < rows && column < rowBytes) { bytes[lane] = ${byteAt}(column, row); }
      }
      return bytes;`;
  };
  return shader({ width: SCATTER_WIDTH, height, depth: 4 }, [plane], body);
}
