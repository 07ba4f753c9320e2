/** A mixer job as shaders. The logic that joins the channels is the mixer's own; only reading and packing are here. */
import { sequence } from '../../../core/integers.ts';
import type { Choose } from '../../../mixer/assumptions.ts';
import { Area, windowLayers } from '../../../mixer/combine.ts';
import { adjust, decode } from '../../../mixer/input.ts';
import { convertOutput, gatherFor, narrowingFor } from '../../../mixer/output.ts';
import type { Channel, Job, Output } from '../../../mixer/plan.ts';
import { CHANNELS } from '../../../mixer/registers.ts';
import { bitPlanesOf, lanesOf } from '../../../mixer/surfaces.ts';
import type { Layer, Size } from '../../../pixel/graph.ts';
import { pick, sizeOf } from '../../../pixel/nodes.ts';
import { scalePlane, type Scaler } from '../../../pixel/scaling.ts';
import { coversLine, spansOf } from '../../../pixel/spans.ts';
import type { Storage } from '../../../pixel/storage.ts';
import type { ComponentSurface, PackedSurface } from '../../../pixel/surface.ts';
import { combined, mapped } from '../ops/colour.ts';
import { Lowering } from '../ops/index.ts';
import { colour, constants, MOVES, REREADS, shader, type Scope, type Shader } from '../shader.ts';
import { beyondTheLibrary, ShaderWork } from './shader-work.ts';

/** Each plane that the job writes, and where. The output may be an input too, but only pixel for pixel. */
export function mixerShaders(job: Job, choose: Choose): [Shader, Storage][] {
  const { output } = job;
  const window = convertOutput(new ShaderWork(sizeOf(output.surface)), joinChannels(job, choose), output);
  return pack(window, output);
}

function readChannel(channel: Channel, fill: number): Shader {
  const { source, matrix, scaler } = channel;
  const [work, lowering] = [new ShaderWork(sizeOf(channel.turned)), new Lowering()];
  const read = source ? turn(lowering.lower(decode(source, matrix)), channel) : work.solid(fill);
  const adjusted = adjust(work, read, channel);
  return scaler ? scale(lowering, adjusted, scaler) : adjusted;
}

function turn(source: Shader, { mirrorsX, mirrorsY, transposes, turned }: Channel): Shader {
  if (!mirrorsX && !mirrorsY && !transposes) return source;
  const body = (scope: Scope): string => `
    let at = vec2i(x, y)${transposes ? '.yx' : ''};
    let last = ${scope.vector([source.width - 1, source.height - 1, Number(mirrorsX), Number(mirrorsY)])};
    let mirrored = select(at, last.xy - at, last.zw != vec2i());
    return ${scope.read(source)}(mirrored.x, mirrored.y);`;
  return shader({ ...turned, depth: 4 }, [source], body, MOVES);
}

function scale(lowering: Lowering, source: Shader, scaler: Scaler): Shader {
  const picture = lowering.asNode(source);
  const [blue, green, red, alpha] = sequence(4).map((at) => lowering.lower(scalePlane(pick(picture, at, 4), scaler)));
  return combined(4, { blue, green, red, alpha }, () => 'return vec4i(blue, green, red, alpha);');
}

/** A channel in the window's coordinates. Beyond its block, it gives its edge. */
function place(source: Shader, { x, y }: Channel, window: Size): Shader {
  if (x === 0 && y === 0 && source.width === window.width && source.height === window.height) return source;
  const body = (scope: Scope): string => `
    let block = ${scope.vector([x, y, source.width - 1, source.height - 1])};
    let at = clamp(vec2i(x, y) - block.xy, vec2i(), block.zw);
    return ${scope.read(source)}(at.x, at.y);`;
  return shader({ ...window, depth: 4 }, [source], body, MOVES);
}

/** The sets of channels that meet somewhere in the window, each with a bit for each channel. */
function setsIn(layers: readonly Layer[], { width, height }: Size): number[] {
  const tops = [0, ...layers.flatMap(({ y, source }) => [y, y + source.height])].filter((y) => y >= 0 && y < height);
  const crossing = (line: number): Layer[] => layers.filter((layer) => coversLine(layer, line));
  const spans = tops.flatMap((top) => spansOf(crossing(top), width));
  return [...new Set(spans.map((span) => span.layers.reduce((set, { pipe }) => set | (1 << pipe), 0)))];
}

function joinChannels(job: Job, choose: Choose): Shader {
  const window = sizeOf(job.output.surface);
  const inputs = sequence(CHANNELS).map((index) => {
    const channel = job.channels.find((each) => each.index === index);
    return channel && place(readChannel(channel, job.fills[index]), channel, window);
  });
  const sets = setsIn(windowLayers(job), window);
  const areas = sets.map((set) => {
    const present = inputs.map((input, index) => (set & (1 << index) ? input : undefined));
    return new Area(new ShaderWork(window), job, present, choose).open();
  });
  if (areas.length === 1) return areas[0];

  const body = (scope: Scope): string => {
    const bits = job.channels.map(
      ({ index, x, y, width, height }) => `(i32(isWithin(x, y, ${scope.vector([x, y, width, height])})) << ${index})`,
    );
    const calls = areas.map((area) => `return ${scope.read(area)}(x, y);`);
    const tests = calls.slice(1).map((call, at) => `if (present == ${sets[at + 1]}) { ${call} }`);
    return `let present = ${bits.join(' | ')}; ${tests.join('\n')} ${calls[0]}`;
  };
  return shader({ ...window, depth: 4 }, areas, body);
}

function pack(window: Shader, { surface, rounds }: Output): [Shader, Storage][] {
  if (surface.kind === 'indexed') return beyondTheLibrary('grey output');
  if (bitPlanesOf(surface).some(({ storage }) => storage.byteSwap)) return beyondTheLibrary('swapped output');
  return surface.kind === 'packed' ? [[packWords(window, surface, rounds), surface.storage]] : gather(window, surface);
}

function packWords(window: Shader, { format, width, height }: PackedSurface, rounds: boolean): Shader {
  if (format.bits === 32)
    return mapped(
      4,
      window,
      () =>
        `return value.${lanesOf(format)
          .map((lane) => 'xyzw'[lane])
          .join('')};`,
    );
  const { widths, shifts, bias } = narrowingFor(format, rounds);
  const body = (scope: Scope): string => `
    let raised = min(${scope.read(window)}(x >> 1, y) + ${colour(scope, bias)}, vec4i(255));
    let parts = (raised >> vec4u(8 - ${colour(scope, widths)})) << vec4u(${colour(scope, shifts)});
    return byteIn(u32(parts.x | parts.y | parts.z | parts.w), x & 1);`;
  return shader({ width: 2 * width, height, depth: 1 }, [window], body, REREADS);
}

function gather(window: Shader, surface: ComponentSurface): [Shader, Storage][] {
  return bitPlanesOf(surface).map(({ storage, rowBits, rows }) => {
    const { step, size, order } = gatherFor(surface, storage);
    const body = (scope: Scope): string => `
      ${constants(scope, { stride: step, sizeBits: Math.log2(size), order, lines: rows < surface.height ? 2 : 1 })}
      let group = x >> u32(sizeBits);
      let column = group * stride + byteIn(u32(order), x - (group << u32(sizeBits)));
      return ${scope.read(window)}(column >> 2, y * lines)[column & 3];`;
    return [shader({ width: rowBits / 8, height: rows, depth: 1 }, [window], body, REREADS), storage];
  });
}
