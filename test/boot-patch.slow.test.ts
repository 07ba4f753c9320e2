/** Patches Debian's kernel, runs real clients on it, and captures through its camera driver. The first run fetches all that. */
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Archive } from '../src/boot/debian/archive.ts';
import { findQemu } from '../src/boot/machine/qemu.ts';
import { requireCompiler } from '../src/boot/patch/kbuild.ts';
import { prepareSource } from '../src/boot/patch/source.ts';
import { findOnPath } from '../src/media/ffmpeg.ts';
import { a20sim, scratch } from './support/cli.ts';
import { lacks } from './support/needs.ts';
import { expectSameBytes, readPng } from './support/pictures.ts';

const cannotBoot = lacks('qemu-system-arm', findQemu()) || lacks('apt-get', findOnPath('apt-get'));
const cannotBuild =
  cannotBoot || ['arm-linux-gnueabihf-gcc', 'flex', 'bison', 'bc'].some((tool) => lacks(tool, findOnPath(tool)));

async function boot(...args: string[]) {
  const result = await a20sim(['boot', '--debian', '--json', ...args]);
  expect(result.stdout, result.stderr).not.toBe('');
  return { ...result, json: JSON.parse(result.stdout) };
}

/** Edits a file of the fetched source, and gives the flags for the patch that `diff -u` makes of that. */
async function patch(file: string, edit: (text: string) => string) {
  const tree = await prepareSource(new Archive(), requireCompiler('this test'), { say() {}, progress() {} });
  const labels = ['--label', `a/${file}`, '--label', `b/${file}`];
  const input = edit(readFileSync(join(tree, file), 'utf8'));
  const { stdout } = spawnSync('diff', ['-u', ...labels, join(tree, file), '-'], { input, encoding: 'utf8' });
  expect(stdout, `the edit of ${file} changes nothing`).not.toBe('');
  return ['--patch', scratch({ 'test.patch': stdout })('test.patch')];
}

const BACK_END = 'drivers/gpu/drm/sun4i/sun4i_backend.c';
const refusingTiledCrops = () =>
  patch(BACK_END, (text) =>
    text.replace(
      /^\t\tif \(\w+->uses_frontend\) \{/m,
      '\t\tif (fb->modifier && (plane_state->src_x || plane_state->src_y))\n\t\t\treturn -EINVAL;\n$&',
    ),
  );
const swappingFormats = () =>
  patch(BACK_END, (text) =>
    text.replace(/FBFMT_(ARGB|RGBA)4444/g, (_, order) => `FBFMT_${order === 'ARGB' ? 'RGBA' : 'ARGB'}4444`),
  );
const growingStruct = (file, name) => patch(file, (text) => text.replace(`struct ${name} {`, '$&\n\tlong added[5];'));
const CASES = [
  '--suite',
  'kms',
  ...['crop/NV12-tiled', 'format/ARGB4444', 'format/RGBA4444'].flatMap((name) => ['--only', name]),
];

describe.skipIf(cannotBuild)('--patch', () => {
  it('fixes cropped tiled buffers, in a series that also moves the fields of a shared struct', async () => {
    const series = [
      ...(await refusingTiledCrops()),
      ...(await growingStruct('drivers/gpu/drm/sun4i/sunxi_engine.h', 'sunxi_engine')),
    ];
    const { status, stderr, json } = await boot(...series, ...CASES);
    expect(status, stderr).toBe(0);
    expect(json.rebuiltModules).toEqual(
      expect.arrayContaining(['backend', 'tcon'].map((name) => `drivers/gpu/drm/sun4i/sun4i-${name}.ko`)),
    );
    expect(json.suite.failed).toBe(0);
    expect(json.comparison).toEqual({
      fixed: expect.arrayContaining(['crop/NV12-tiled/middle']),
      broken: [],
      nowSkipped: [],
    });
  });

  it('reports two swapped formats as broken, and rebuilds only their module', async () => {
    const { status, stderr, json } = await boot(...(await swappingFormats()), ...CASES);
    expect(stderr).toContain('the results without it come from the cache');
    expect(json.comparison.broken.sort()).toEqual(['format/ARGB4444', 'format/RGBA4444']);
    expect(json.rebuiltModules).toEqual(['drivers/gpu/drm/sun4i/sun4i-backend.ko']);
    expect(status).toBe(1);
  });

  it('lets a real client show the swap, as a warning', async () => {
    const command =
      'sleep 1 | modetest -M sun4i-drm -s HDMI-A-1:1280x720@AR12 & sleep 0.5; echo a20sim-screenshot bars; wait';
    const { status, stderr, json } = await boot(
      ...(await swappingFormats()),
      '--package',
      'libdrm-tests',
      '--run',
      command,
    );
    expect(json.stateChecks, stderr).toEqual([
      { at: 'bars', departures: 1 },
      { at: 'end', departures: 0 },
    ]);
    expect(json.findings).toContainEqual(expect.objectContaining({ rule: 'asked-plane', severity: 'warning' }));
    expect(status).toBe(0);
  });

  it.each([
    [BACK_END, /make says:[^]*sun4i_backend.c:\d+:\d+: error: /],
    ['drivers/clk/sunxi-ng/ccu-sun4i-a10.c', /built into Debian's kernel.*--linux/],
  ])('says why it cannot build a broken %s', async (file, message) => {
    const { status, stderr } = await a20sim(['boot', '--debian', ...(await patch(file, (text) => `${text}no C;\n`))]);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });
});

it.skipIf(cannotBoot)('runs modetest, takes files in and out, and records each frame', async () => {
  const path = scratch({ 'in/text': 'hello\n', kept: 'old' });
  const command = `tr a-z A-Z < /data/text > /tmp/text
    sleep 1 | modetest -M sun4i-drm -s HDMI-A-1:640x480 -v & sleep 0.4; echo a20sim-screenshot flipping; wait`;
  const { status, stderr, json } = await boot(
    ...['--package', 'libdrm-tests', '--put', `${path('in')}:/data`, '--screenshots', path('shots')],
    ...['--get', `/tmp/text:${path()}`, '--get', `/dev/zero:${path('kept')}`, '--record', path('screen.y4m')],
    ...[
      '--no-hdmi',
      '--panel',
      'edt,et057090dhu',
      '--run',
      command.replace('HDMI-A-1', '$(ls /sys/class/drm | sed -n /HDMI/d\\;s/card0-//p)'),
    ],
  );
  expect(json.commandStatus, stderr).toBe(0);
  expect(json.stateChecks).toEqual(['flipping', 'end'].map((at) => ({ at, departures: 0 })));
  expect([readFileSync(path('text'), 'utf8'), readFileSync(path('kept'), 'utf8')]).toEqual(['HELLO\n', 'old']);
  expect(stderr).toContain('cannot get /dev/zero: it is not a regular file');
  expect(status).toBe(1);
  expect(readdirSync(path()).sort()).toEqual(['in', 'kept', 'screen.y4m', 'shots', 'text']);
  expect((await readPng(path('shots/flipping.png'))).width).toBe(640);

  // modetest flips at every frame between its bars and a grey buffer, so the second bar comes and goes.
  const video = readFileSync(path('screen.y4m'));
  const [start, frameBytes] = [video.indexOf('FRAME\n'), 6 + 3 * 640 * 480];
  const blue = Array.from(
    { length: (video.length - start) / frameBytes },
    (_, frame) => video[start + frame * frameBytes + 6 + 640 * 480 + 130],
  );
  expect(blue.map((value) => (value < 80 ? 'Y' : '-')).join('')).toMatch(/^-+.*(Y-){12}/);
  expect(blue.length / 60).toBeGreaterThan(1.5);
  expect(blue.length / 60).toBeLessThan(json.guestSeconds);
});

describe.skipIf(cannotBuild)('--camera', () => {
  it('gives v4l2-ctl the very bytes of the source, and passes v4l2-compliance', async () => {
    const path = scratch();
    const frame = Buffer.from(Uint8Array.from({ length: 1.5 * 640 * 480 }, (_, at) => (at * 7 + (at >> 9)) % 251));
    writeFileSync(path('scene.y4m'), Buffer.concat([Buffer.from('YUV4MPEG2 W640 H480 F30:1 Ip C420\nFRAME\n'), frame]));
    const { status, stderr } = await boot(
      ...[
        '--camera',
        'ov7670',
        '--csi0',
        path('scene.y4m'),
        '--package',
        'v4l-utils',
        '--no-hdmi',
        '--get',
        `/tmp/frame:${path()}`,
      ],
      ...['--run', 'v4l2-ctl --stream-mmap --stream-count=1 --stream-to=/tmp/frame && v4l2-compliance --streaming=4'],
    );
    expect(stderr).toMatch(/Total for sun4i.csi device .* Failed: 0/);
    expect(status, stderr).toBe(0);
    expectSameBytes(readFileSync(path('frame')), frame, 'the captured frame');
  });

  it('passes the suite, which a patch that inverts VREF then breaks', async () => {
    const inverted = await patch('drivers/media/platform/sunxi/sun4i-csi/sun4i_dma.c', (text) =>
      text.replace('vref_pol = !', 'vref_pol = '),
    );
    const { status, json } = await boot('--camera', 'ov7670', '--no-hdmi', '--suite', 'v4l2', ...inverted);
    const names = [
      'format/YM12/640x480',
      'format/YM12/352x288',
      'format/YM12/176x144',
      'queue/late',
      'restart/other-size',
    ];
    expect(json.comparison.broken).toEqual(expect.arrayContaining(names));
    expect(json.suite.results[1].reasons.join()).toContain('csi-polarity');
    expect(status).toBe(1);
  });
});
