/** The kept state and the present one side by side, with their difference. */
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { describeSize, hex, plural } from '../../../core/text.ts';
import type { RgbaImage } from '../../../pixel/image.ts';
import { channelOf, differenceOf, fieldsBetween } from '../differences.ts';
import { referenceView } from '../reference.ts';
import { snapshot } from '../session.ts';
import { Bitmap, CulpritLinks } from './parts.tsx';
import { channel, hovered, pinned, pointer, type Place } from './state.ts';

const FIELDS_LISTED = 200;

function Pane({ title, image, note }: { title: string; image?: RgbaImage; note: string }): JSX.Element {
  function placeOf({ currentTarget, offsetX, offsetY }: MouseEvent): Place | undefined {
    const scale = (image?.width ?? 0) / (currentTarget as HTMLElement).clientWidth;
    return image && { x: Math.max(0, Math.floor(offsetX * scale)), y: Math.max(0, Math.floor(offsetY * scale)) };
  }
  return (
    <figure>
      <figcaption>
        <strong>{title}</strong> <span class="faint">{note}</span>
      </figcaption>
      {image && (
        <div
          style={{ '--aspect': image.width / image.height }}
          onPointerMove={(event) => (hovered.value = placeOf(event))}
          onPointerUp={(event) => (pinned.value = placeOf(event))}
          onPointerLeave={() => (hovered.value = undefined)}
        >
          <Bitmap image={image} label={title} />
        </div>
      )}
    </figure>
  );
}

/** The pixel that is pointed at, as ARGB, or else the picture's size. */
function noteOn(image: RgbaImage | undefined, place: Place | undefined): string {
  if (!image) return 'has no picture at this stage';
  if (!place || place.x >= image.width || place.y >= image.height) return describeSize(image);
  const [red, green, blue, alpha] = image.data.subarray(4 * (place.y * image.width + place.x));
  return hex(((alpha << 24) | (red << 16) | (green << 8) | blue) >>> 0);
}

export function Comparison({ image }: { image?: RgbaImage }): JSX.Element {
  const [kept, now, name] = [referenceView.value, snapshot.value, channel.value];
  const before = useMemo(() => kept?.image && channelOf(kept.image, name), [kept, name]);
  const difference = useMemo(() => before && image && differenceOf(before, image), [before, image]);
  const fields = useMemo(
    () => (kept?.snapshot && now ? fieldsBetween(kept.snapshot.registers, now.registers) : []),
    [kept, now],
  );
  const summary = !difference
    ? 'needs two pictures of one size'
    : difference.pixels === 0
      ? 'none'
      : `${plural(difference.pixels, 'pixel')}, by up to ${difference.largest}`;
  return (
    <div class="viewport comparison">
      <Pane
        title="Kept"
        image={before}
        note={kept ? (kept.failure?.message ?? noteOn(before, pointer.value)) : 'is being played'}
      />
      <Pane title="Now" image={image} note={noteOn(image, pointer.value)} />
      <Pane title="Difference" image={difference?.image} note={summary} />
      <section aria-label="Fields that differ">
        <p>
          <strong>Fields</strong>{' '}
          <span class="faint">{fields.length === 0 ? 'all equal' : `${fields.length} changed`}</span>
        </p>
        <ul class="list">
          {fields.slice(0, FIELDS_LISTED).map(({ register, field, values }) => (
            <li key={`${register}.${field}`}>
              <CulpritLinks culprit={{ register, field }} />
              <span class="spacer" />
              <code>{values.map((value) => value ?? 'unknown').join(' → ')}</code>
            </li>
          ))}
        </ul>
      </section>
    </div>
  );
}
