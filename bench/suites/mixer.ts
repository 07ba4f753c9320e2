/** Whole mixer jobs on 1080p frames, from the write of START to the finish flag, against sharp on one thread. */
import sharp, { type Sharp, type SharpOptions } from 'sharp';
import { A20 } from '../../src/api/a20.ts';
import { DRAM_BASE } from '../../src/core/dram.ts';
import { sequence } from '../../src/core/integers.ts';
import { race, type Contender, type Result } from '../suite.ts';

const [WIDTH, HEIGHT] = [1920, 1080];
const [SOURCE, TARGET] = [0x1000000, 0x2000000];
const ROUNDS = 9;

const size = (width: number, height: number): number => (height - 1) * 0x10000 + width - 1;

const COPY = `
  fill 0x01e80000, 0x124, 0
  MP.IDMA_L32ADD[*] = ${8 * SOURCE}, ${8 * (SOURCE + WIDTH * HEIGHT)}, 0, ${8 * TARGET}
  MP.IDMALINEWIDTH[*] = ${32 * WIDTH}
  MP.IDMASIZE[*] = ${size(WIDTH, HEIGHT)}
  MP.IDMASET[0] = { IDMA_EN: 1 }
  MP.ROPIDX0CTL = { NOD4_CTL: or, NOD6_CTL: or }
  MP.OUTCTL = { RND_EN: 1 }
  MP.OUTSIZE = ${size(WIDTH, HEIGHT)}
  MP.OUTL32ADD[0] = ${8 * TARGET}
  MP.OUTLINEWIDTH[0] = ${32 * WIDTH}`;

/** Four live taps in every phase, which is the most work that a table can ask for. */
const TAPS = sequence(32).map((phase) => 0xfe0000fe + ((65 - 2 * phase) << 8) + ((3 + 2 * phase) << 16));

interface Case {
  readonly work: string;
  readonly script: string;
  readonly peer?: readonly [name: string, Contender];
  readonly target?: Result['target'];
}

function cases(pixels: Buffer, below: Buffer): Case[] {
  const raw = (width = WIDTH, height = HEIGHT): SharpOptions => ({ raw: { width, height, channels: 4 } });
  const withSharp = (work: () => Sharp): Case['peer'] => ['sharp', () => work().raw().toBuffer()];
  const spare = new Uint8Array(pixels.length);
  return [
    {
      work: 'fill',
      script: 'MP.IDMASET[0].IDMA_FCMODEN = 1\nMP.IDMAFILLCOLOR[0] = 0xff123456',
      peer: ['Uint32Array.fill', () => new Uint32Array(spare.buffer).fill(0xff123456)],
      target: { atMost: 1.5 },
    },
    { work: 'copy', script: '', peer: ['Uint8Array.set', () => spare.set(pixels)], target: { atMost: 1.5 } },
    {
      work: 'blend over an opaque frame',
      script: 'MP.IDMASET[3].IDMA_EN = 1\nMP.ALPHACKCTL = 1\nMP.OUTALPHACTL = { A2ALPHACTL: blended }',
      peer: withSharp(() => sharp(below, raw()).composite([{ input: pixels, raw: raw().raw }])),
    },
    {
      work: 'rotate by 90 degrees',
      script: `MP.IDMASET[0].IDMA_ROTMIRCTL = AY\nMP.OUTSIZE = ${size(HEIGHT, WIDTH)}\nMP.OUTLINEWIDTH[0] = ${32 * HEIGHT}`,
      peer: withSharp(() => sharp(pixels, raw()).rotate(90)),
    },
    {
      work: 'scale from 720p',
      script: `
        MP.IDMASIZE[0] = ${size(1280, 720)}
        MP.SCACTL = { SCA_EN: 1 }
        MP.SCAOUTSIZE = ${size(WIDTH, HEIGHT)}
        MP.SCAHORFCT = 0xaaaa
        MP.SCAVERFCT = 0xaaaa
        MP.SCAHORCOEF[*] = ${TAPS.join()}
        MP.SCAVERCOEF[*] = ${TAPS.join()}`,
      peer: withSharp(() =>
        sharp(pixels.subarray(0, 4 * 1280 * 720), raw(1280, 720)).resize(WIDTH, HEIGHT, { kernel: 'cubic' }),
      ),
    },
    {
      work: 'NV12 to ARGB8888',
      script: `MP.IDMASET[0..1] = 0x601, 0x501\nMP.IDMALINEWIDTH[0..1] = ${8 * WIDTH}\nMP.CSC0CTL = { CSC0_EN: 1, CSC0_DATAMOD: NV12 }`,
    },
    { work: 'ARGB8888 to RGB565', script: `MP.OUTCTL.OUT_FMT = RGB565\nMP.OUTLINEWIDTH[0] = ${16 * WIDTH}` },
  ];
}

export async function* run(): AsyncIterable<Result> {
  sharp.concurrency(1);
  sharp.cache(false);
  const words = new Uint32Array(WIDTH * HEIGHT).map((_, at) => Math.imul(at, 0x9e3779b1));
  const [pixels, below] = [words, words.map((word) => (word >>> 3) | 0xff000000)].map(({ buffer }) =>
    Buffer.from(buffer),
  );
  const [simd, reference] = (['simd', 'reference'] as const).map((backend) => new A20({ backend }));

  for (const { work, script, peer, target } of cases(pixels, below)) {
    const jobOn = (a20: A20): Contender => {
      a20.writeMemory(DRAM_BASE + SOURCE, pixels);
      a20.writeMemory(DRAM_BASE + TARGET, below);
      a20.play(`${COPY}\n${script}`);
      return () => {
        a20.set('MP.CTL', 3);
        a20.get('MP.STS');
      };
    };
    const [name, contender] = peer ?? ['the reference kernels', jobOn(reference)];
    const [value, other] = await race([jobOn(simd), contender], ROUNDS);
    yield { work, value, unit: 'ms', against: { name, value: other }, target };
  }
}
