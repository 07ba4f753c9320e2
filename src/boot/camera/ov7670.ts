/** A camera that sends what its own registers say, whatever the CSI expects. */
import { isMosaic, type CameraSource, type PinFrame } from '../../capture/signal.ts';
import { packLine, prepareSamples, type CameraFrame } from '../../devices/camera/samples.ts';
import type { Subject } from '../../devices/camera/subjects.ts';
import { transmit } from '../../devices/camera/transmitter.ts';
import type { Size } from '../../pixel/graph.ts';
import { Ov7670Registers, type SensorOutput } from './ov7670-registers.ts';

/** The sensor's pixels. The source is stretched over all of them, and every size of output shows all of it. */
export const ARRAY: Size = { width: 640, height: 480 };

/** What the sensor's pixels saw in one frame. */
export interface Scene {
  /** The source's own components: no colour has been converted yet. */
  readonly letters: 'RGB' | 'YUV';
  /** Four bytes for each pixel of the array, the last one unused. */
  readonly data: Uint8Array;
}

function sceneOf(source: CameraFrame): Scene {
  const letters = (source.format ?? 'RGBA') === 'RGBA' ? 'RGB' : 'YUV';
  const [samples, rowBytes] = [prepareSamples(source, ARRAY, letters), 4 * ARRAY.width];
  const data = new Uint8Array(rowBytes * ARRAY.height);
  for (let y = 0; y < ARRAY.height; y++)
    packLine(data.subarray(y * rowBytes, (y + 1) * rowBytes), samples, `${letters}X`, y);
  return { letters, data };
}

/** Smaller sizes drop pixels and lines. */
function readOut({ letters, data }: Scene, { width, height, isMirrored, isFlipped }: SensorOutput): CameraFrame {
  const pixels = width * height;
  const [step, gap] = letters === 'RGB' ? [4, 1] : [1, pixels];
  const result = new Uint8Array((letters === 'RGB' ? 4 : 3) * pixels);
  for (let y = 0, to = 0; y < height; y++) {
    const row = Math.floor(((isFlipped ? height - 1 - y : y) * ARRAY.height) / height) * ARRAY.width;
    for (let x = 0; x < width; x++, to += step) {
      const from = 4 * (row + Math.floor(((isMirrored ? width - 1 - x : x) * ARRAY.width) / width));
      for (let lane = 0; lane < 3; lane++) result[to + lane * gap] = data[from + lane];
    }
  }
  return { width, height, data: result, format: letters === 'RGB' ? 'RGBA' : 'YUV444' };
}

/** RGB of two bytes a pixel, in the place of the bytes of YUYV. Linux's driver names both forms little-endian. */
function packRgb(picture: CameraFrame, format: SensorOutput['rgb']): CameraFrame {
  const { width, height } = picture;
  const [samples, line, data] = [
    prepareSamples(picture, picture, 'RGB'),
    new Uint8Array(4 * width),
    Buffer.alloc(2 * width * height),
  ];
  for (let y = 0; y < height; y++) {
    packLine(line, samples, 'RGBX', y);
    for (let x = 0; x < width; x++) {
      const [r, g, b] = line.subarray(4 * x);
      const word =
        format === 'RGB565' ? ((r >> 3) << 11) | ((g >> 2) << 5) | (b >> 3) : ((r >> 4) << 8) | (g & 0xf0) | (b >> 4);
      data.writeUInt16LE(word, 2 * (y * width + x));
    }
  }
  return { width, height, data, format: 'YUYV' };
}

function frameOf(scene: Scene, output: SensorOutput): PinFrame {
  const { signal, rgb, framesPerSecond } = output;
  const picture = rgb ? packRgb(readOut(scene, output), rgb) : readOut(scene, output);
  const { data, spans } = transmit(prepareSamples(picture, output, isMosaic(signal.format) ? 'RGB' : 'YUV'), signal, 0);
  return { data, spans, lanes: 1, clockHz: framesPerSecond * data.length, edge: signal.edge, signal };
}

export class Ov7670 implements CameraSource {
  readonly registers = new Ov7670Registers();
  /** Hears of each frame as it begins. */
  onFrame?: (scene: Scene) => void;
  #last?: { readonly scene: Scene; readonly settings: string; readonly frame: PinFrame };

  constructor(private readonly subject: Subject) {}

  /** Once a clip has ended, its last frame stays in view: a sensor does not stop. */
  next(): PinFrame | undefined {
    const [last, { output }] = [this.#last, this.registers];
    const view = last && this.subject.isStill ? undefined : this.subject.next();
    const scene = view ? sceneOf(view(ARRAY)) : last?.scene;
    if (!scene) return undefined;
    const settings = JSON.stringify(output);
    const frame = scene === last?.scene && settings === last.settings ? last.frame : frameOf(scene, output);
    this.#last = { scene, settings, frame };
    this.onFrame?.(scene);
    return frame;
  }
}
