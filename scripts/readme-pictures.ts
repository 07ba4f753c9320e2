// npx tsx scripts/readme-pictures.ts: draws the README's two figures from real traces of Linux 6.1.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';

const PLAYER = 'examples/linux-hdmi-player';
const FAULT = 'test/fixtures/captures/linux-bug-second-pipe-video';
const SCREEN = { width: 480, height: 272 };
/** Where that capture's `drm-state.txt` puts the video plane. */
const VIDEO = { left: 40, top: 24, width: 400, height: 224 };
const [GAP, CAPTION] = [12, 36];

const folder = mkdtempSync(join(tmpdir(), 'a20sim-readme-'));
const [screen, desktop, asked, shown, difference] = ['screen', 'desktop', 'asked', 'shown', 'difference'].map((name) =>
  join(folder, `${name}.png`),
);
const a20sim = (...args: string[]): unknown =>
  spawnSync(process.execPath, ['dist/cli/bin.js', ...args], { stdio: 'inherit' });
const traceIn = (capture: string): string[] => [`${capture}/trace.txt.gz`, `${capture}/untraced.txt`];
const svg = (width: number, height: number, body: string): Buffer =>
  Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="DejaVu Sans">${body}</svg>`,
  );

const buffers = ['--mem', `${PLAYER}/video.png@0x74100000`, '--mem', `${PLAYER}/controls.png@0x74300000`];
a20sim('render', ...traceIn(PLAYER), ...buffers, '-o', screen);
await sharp(screen).resize(960).removeAlpha().png({ compressionLevel: 9 }).toFile('docs/images/screen.png');

const window = `<rect width="480" height="272" fill="#3d6c8f"/><rect x="36" y="4" width="408" height="248" rx="5" fill="#dde2e8"/>
  <text x="240" y="19" font-size="12" text-anchor="middle">Video player</text>`;
await sharp(svg(SCREEN.width, SCREEN.height, window)).toFile(desktop);
const video = await sharp(`${PLAYER}/video.png`).resize(VIDEO.width, VIDEO.height).toBuffer();
await sharp(desktop)
  .composite([{ input: video, left: VIDEO.left, top: VIDEO.top }])
  .toFile(asked);
const faulty = [...traceIn(FAULT), '--mem', `${desktop}@0x74080000`];
a20sim('render', ...faulty, '-o', shown);
a20sim('check', ...faulty, '--asked', asked, '--diff-picture', difference);

const panes = Object.entries({ 'Asked for': asked, Shown: shown, Difference: difference });
const leftOf = (index: number): number => GAP + index * (SCREEN.width + GAP);
const captions = panes.map(([title], index) => `<text x="${leftOf(index)}" y="26" font-size="22">${title}</text>`);
await sharp(
  svg(
    leftOf(panes.length),
    CAPTION + SCREEN.height + GAP,
    `<rect width="100%" height="100%" fill="#fff"/>${captions.join('')}`,
  ),
)
  .composite(panes.map(([, input], index) => ({ input, left: leftOf(index), top: CAPTION })))
  .png({ compressionLevel: 9 })
  .toFile('docs/images/fault.png');
rmSync(folder, { recursive: true });
