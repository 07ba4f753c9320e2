/** The examples that the page offers: a real driver's capture, and every scene that is a plain `render`. */
import { Command, CommanderError } from 'commander';
import { existsSync } from 'node:fs';
import sharp from 'sharp';
import { renderScene, SCENES, type Scene } from '../goldens/scenes.ts';
import { addViewOptions, requestFor, type ViewOptions } from '../src/cli/commands/view.ts';
import { gather, type Gathered, type Request } from '../src/web/gather.ts';
import type { Example } from '../src/web/project.ts';

const CAPTURE: Scene = {
  name: 'linux-hdmi-player',
  title: 'Linux: scaled video on 1080p HDMI',
  description: "What Linux 6.1's sun4i-drm wrote to show scaled video under a translucent overlay.",
  command: [
    'a20sim render linux-hdmi-player/trace.txt.gz linux-hdmi-player/untraced.txt',
    '--mem linux-hdmi-player/video.png@0x74100000 --mem linux-hdmi-player/controls.png@0x74300000',
    '-o out.png',
  ].join(' '),
};

/** Nothing if the scene's command needs more than `view` has. */
function requestOf({ command }: Scene): Request | undefined {
  const [, verb, ...args] = command.split(/\s+/);
  if (verb !== 'render') return undefined;
  const parser = addViewOptions(new Command()).option('-o <file>');
  try {
    parser
      .exitOverride()
      .configureOutput({ writeErr: () => undefined })
      .parse(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) return undefined;
    throw error;
  }
  return requestFor(parser.args, parser.opts<ViewOptions>());
}

/** A scene's golden is its picture; the capture has none, so it is rendered. */
async function previewOf(scene: Scene): Promise<Uint8Array> {
  const golden = `goldens/${scene.name}.png`;
  const picture = existsSync(golden) ? golden : await renderScene(scene);
  return sharp(picture).resize(480, 270, { fit: 'inside', withoutEnlargement: true }).webp({ quality: 90 }).toBuffer();
}

async function gatherInExamples(request: Request): Promise<Gathered> {
  const home = process.cwd();
  process.chdir('examples');
  return gather(request).finally(() => process.chdir(home));
}

/** `contents` has the files that the examples need, by URL. */
export async function gatherExamples(): Promise<{ examples: Example[]; contents: Map<string, Uint8Array> }> {
  const examples: Example[] = [];
  const contents = new Map<string, Uint8Array>();
  for (const scene of [CAPTURE, ...SCENES]) {
    const request = requestOf(scene);
    if (!request) continue;
    const { name, title, description } = scene;
    const { project, contents: files } = await gatherInExamples(request);
    const preview = `previews/${name}.webp`;
    for (const [url, bytes] of [...files, [preview, await previewOf(scene)] as const]) contents.set(url, bytes);
    examples.push({ name, title, description, preview, project });
  }
  return { examples, contents };
}
