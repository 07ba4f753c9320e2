/** Every reader takes damaged samples of its own form, and answers with a result or an `InputError`. */
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readBaseline } from '../src/check/baseline.ts';
import { parseEdid } from '../src/devices/monitor/edid-file.ts';
import { A20, connectBt656, DriverCheck, formatTable, generateTable, InputError } from '../src/index.ts';
import { makeEdid, parseTable, setupScript } from '../src/index.ts';
import { displayCompatibles, fitToMachine } from '../src/boot/linux/board-tree.ts';
import { flattenTree, parseTree, TreeNode } from '../src/boot/linux/device-tree.ts';
import { unwrapImage } from '../src/boot/uimage.ts';
import { openY4mStream } from '../src/media/video-input.ts';
import { Player } from '../src/trace/player.ts';
import { Board } from './support/board.ts';
import { capture } from './support/captures.ts';
import { a20sim, scratch } from './support/cli.ts';

/** `A20SIM_FUZZ_RUNS=100000` makes it a long search. */
const RUNS = Number(process.env.A20SIM_FUZZ_RUNS ?? 120);

const SPLINTERS = [
  '',
  '0',
  '-1',
  '4294967296',
  '1e999',
  '99999999999999999999',
  '0x',
  'NaN',
  '\n',
  '\0',
  ' ',
  '__proto__',
];
const splinter = fc.oneof(
  fc.constantFrom(...SPLINTERS, ...'{}[](),;:="#*/\\').map((text) => Buffer.from(text)),
  fc.uint8Array({ maxLength: 4 }),
  fc.constant(Buffer.alloc(4, 0xff)),
);
const edit = fc.record({
  at: fc.noBias(fc.nat(2 ** 20)),
  cut: fc.constantFrom(0, 0, 1, 1, 4, 30, Infinity),
  insert: splinter,
  repeats: fc.constantFrom(1, 1, 1, 1, 2, 3000),
  overwrites: fc.boolean(),
});

function damage(sample, edits) {
  return edits.reduce((bytes, { at, cut, insert, repeats, overwrites }) => {
    const [start, added] = [at % (bytes.length + 1), Buffer.concat(Array(repeats).fill(insert))];
    return Buffer.concat([bytes.subarray(0, start), added, bytes.subarray(start + (overwrites ? added.length : cut))]);
  }, Buffer.from(sample));
}

const table = generateTable('lanczos', { ratio: 0.5 });
const desktop = capture('linux-desktop');
const firstLines = (text, count) => text.split('\n').slice(0, count).join('\n');
const edid = Buffer.from(makeEdid('720p60'));

const MODES = [
  'x:480,y:272,depth:24,pclk_khz:9000,le:10,ri:5,up:3,lo:8,hs:30,vs:5,sync:3,vmode:0',
  'Modeline "480x272" 9.00 480 485 515 525 272 280 285 288 -HSync -VSync',
  'video-mode=sunxi:1024x768-24@60,monitor=vga',
  '1920x1080i@50',
  '[disp_init]\nscreen0_output_type = 1\n[lcd0_para]\nlcd_used = 1\nlcd_x = 480\nlcd_y = 272\nlcd_dclk_freq = 9\nlcd_if = 0\nlcd_hbp = 40\nlcd_ht = 525\nlcd_vbp = 8\nlcd_vt = 576\nlcd_hv_hspw = 30\nlcd_hv_vspw = 5',
];

const PASTED = `=> md.l 0x01e60800 4
01e60800: 00000103 00203080 00b3013f 00000000    .....0 .?.......
# devmem 0x01e60810 32 $((0x31 << 16 | 99))
# devmem 0x01e60840
0x00000640
$ sunxi-fel writel 0x01e608a0 0x500
mww 0x01e60850 0x08000000`;

const SCRIPT = `let width = 32
DEBE0.DISSIZE = { DIS_WIDTH: width - 1, DIS_HEIGHT: (1 << 4) - 1 }
DEBE0.LAYSIZE[0..1] = 0x70007
DEBE0.ATTCTL1[0].LAY_FBFMT = RGB565
fill 0x41000000, 16 * 4, 0xffe0ffe0
DEBE0.MODCTL = { DEBE_EN: 1, START_CTL: 1, LAY0_EN: 1 }
wait 2 lines
mark first`;

function boardTree() {
  const root = new TreeNode('').set({ compatible: 'allwinner,sun7i-a20' });
  root.child('cpus').child('cpu@0').set({ reg: 0 });
  root
    .child('soc')
    .child('lcd@1c0c000')
    .set({ compatible: 'a,tcon', reg: [0x1c0c000, 0x1000] })
    .child('ports');
  return flattenTree(root);
}

function uImage() {
  const image = Buffer.alloc(80);
  image.writeUInt32BE(0x27051956);
  image.writeUInt32BE(16, 12);
  return image;
}

/** Two fields of a tiny picture, with BT.656's codes. */
function bt656() {
  const line = (eav, sav) => [255, 0, 0, eav, 128, 16, 128, 16, 255, 0, 0, sav, ...Array(16).fill(90)];
  const field = (blank, active) => [line(...blank), line(...active), line(...active)].flat();
  const frame = [...field([0xb6, 0xab], [0x9d, 0x80]), ...field([0xf1, 0xec], [0xda, 0xc7])];
  return Buffer.from([...frame, ...frame, ...frame]);
}

async function play(bytes, name) {
  const a20 = new Board();
  const check = new DriverCheck(a20);
  await new Player(a20.chip).playAll([{ name, chunks: () => Readable.from([bytes]) }]);
  check.finish();
}

function judge(asked) {
  const a20 = new A20();
  a20.play(setupScript(MODES[0]));
  new DriverCheck(a20).finish({ asked });
}

const READERS = {
  'traces and dumps': [
    [firstLines(desktop.trace(), 40), PASTED, gzipSync(PASTED), Buffer.from(`\ufeff${PASTED}`, 'utf16le')],
    (bytes) => play(bytes, 'input.txt'),
  ],
  scripts: [[SCRIPT], (bytes) => play(bytes, 'input.a20')],
  'coefficient tables': [
    ['c', 'c-taps', 'json', 'csv', 'script'].map((form) => formatTable(table, form)),
    (bytes) => parseTable(bytes.toString()),
  ],
  'modes, for setup': [MODES, (bytes) => setupScript(bytes.toString())],
  'what was asked for': [
    [...MODES, readFileSync(`${desktop.folder}/drm-state.txt`)],
    (bytes) => judge(bytes.toString()),
  ],
  baselines: [[readFileSync('test/fixtures/stored/baseline.json')], (bytes) => readBaseline(bytes.toString(), 'b')],
  EDIDs: [[edid, edid.toString('hex').replace(/.{32}/g, '$&\n')], (bytes) => parseEdid(bytes, 'edid')],
  Y4M: [
    [`YUV4MPEG2 W4 H2 F30:1 Ip A1:1 C420jpeg\n${'FRAME\n0123456789ab'.repeat(3)}`],
    async (bytes) => {
      const video = await openY4mStream(Readable.from([bytes]), 'clip');
      const frame = new Uint8Array(video.frameBytes);
      while (await video.read(frame));
    },
  ],
  'BT.656 streams': [
    [bt656()],
    (bytes) => {
      const a20 = new Board();
      connectBt656(a20, 'CSI0', bytes);
      a20.play(`CSI0.EN = 1\nCSI0.CFG = 0x200800\nCSI0.HSIZE[0] = 16 << 16\nCSI0.VSIZE[0] = 2 << 16\nCSI0.CAP = 2`);
      a20.runFrames(4);
    },
  ],
  'device trees': [
    [boardTree()],
    (bytes) => {
      const root = parseTree(bytes, 'board.dtb');
      fitToMachine(root, { dramBytes: 2 ** 29, commandLine: '', initrd: { start: 0, end: 0 } }, 'board.dtb');
      return [displayCompatibles(root), flattenTree(root)];
    },
  ],
  uImages: [[uImage()], (bytes) => unwrapImage(bytes, 'uImage')],
};

it.each(Object.entries(READERS))(
  '%s',
  async (_name, [samples, read]) => {
    for (const sample of samples) await read(Buffer.from(sample));
    const edits = fc.array(edit, { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...samples), edits, async (sample, each) => {
        try {
          await read(damage(sample, each));
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
      { numRuns: RUNS },
    );
  },
  500 * RUNS,
);

describe.skipIf(process.platform === 'win32')('an endless file is refused', () => {
  it.each([
    [['explain', '/dev/zero'], 'a line may have at most'],
    [['explain', 'examples/debe-layers.a20', '--mem', '/dev/zero@0x41000000'], 'it is a device'],
    [['explain', 'examples/debe-layers.a20', '--edid', '/dev/zero'], 'is too large'],
    [['check', 'examples/debe-layers.a20', '--asked', '/dev/zero'], 'is too large'],
    [['coef', 'convert', '/dev/zero'], 'a line may have at most'],
  ])('%s', async (args, message) => {
    expect(await a20sim(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

it('refuses gzip that unpacks to more than DRAM holds', async () => {
  const bomb = scratch({ 'fb.gz': gzipSync(Buffer.alloc(2 ** 21)) })('fb.gz');
  const { status, stderr } = await a20sim(['explain', '-', '--dram', '1M', '--mem', `${bomb}@0x40000000`], SCRIPT);
  expect([status, stderr]).toEqual([2, expect.stringContaining('holds more than the 1 MiB of DRAM')]);
});
