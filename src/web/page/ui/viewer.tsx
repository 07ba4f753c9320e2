import type { JSX } from 'preact';
import { CHANNELS, type ChannelName } from '../differences.ts';
import { reference } from '../reference.ts';
import { image, isBusy, snapshot, stage } from '../session.ts';
import { Canvas } from './canvas.tsx';
import { Comparison } from './comparison.tsx';
import { Notices } from './notices.tsx';
import { Button, download, Hint } from './parts.tsx';
import { channel, scale, shownImage, showsOutlines, toggleComparison, zoom, zoomBy } from './state.ts';
import { TimelineBar } from './timeline.tsx';

function savePicture(): void {
  const canvas = document.querySelector<HTMLCanvasElement>('.picture canvas, .comparison [aria-label=Now]');
  canvas?.toBlob((png) => png && download(`${stage.value?.id}.png`, png));
}

export function Viewer(): JSX.Element {
  const details = stage.value?.details.join(', ');
  return (
    <section class="panel viewer" aria-label="Picture">
      <div class="bar">
        <h2>{stage.value?.title ?? 'Screen'}</h2>
        <span class="detail" title={details}>
          {details}
        </span>
        <select
          aria-label="Channel"
          value={channel.value}
          onChange={({ currentTarget }) => (channel.value = currentTarget.value as ChannelName)}
        >
          {CHANNELS.map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
        <Button
          label="Keep this state to compare with"
          icon="compare"
          pressed={reference.value !== undefined}
          onClick={toggleComparison}
        />
        <Button
          label="Outlines"
          icon="outlines"
          pressed={showsOutlines.value}
          onClick={() => (showsOutlines.value = !showsOutlines.value)}
        />
        <span class="group">
          <Button label="Zoom out" icon="minus" onClick={() => zoomBy(-1)} />
          <button
            type="button"
            class="button zoom"
            title={zoom.value ? 'Fit the view' : 'Actual size'}
            onClick={() => (zoom.value = zoom.value ? undefined : 1)}
          >
            {Math.round(100 * scale.value)}%
          </button>
          <Button label="Zoom in" icon="plus" onClick={() => zoomBy(1)} />
        </span>
        <Button label="Save as PNG" icon="save" disabled={!image.value} onClick={savePicture} />
      </div>
      {reference.value ? (
        <Comparison image={shownImage.value} />
      ) : shownImage.value ? (
        <Canvas image={shownImage.value} />
      ) : (
        <Blank />
      )}
      <Notices />
      <TimelineBar />
    </section>
  );
}

function Blank(): JSX.Element {
  const why = stage.value
    ? `${stage.value.title} makes no picture.`
    : `No screen${snapshot.value?.stop ? ' yet' : ''}: nothing has given a TCON or a DEBE a size.`;
  return (
    <div class="viewport">
      <Hint>{snapshot.value ? why : isBusy.value ? 'Playing…' : 'The inputs cannot be played.'}</Hint>
    </div>
  );
}
