import type { JSX } from 'preact';
import type { Stop } from '../model/replay.ts';
import { snapshot, timeline, write } from '../session.ts';
import { Button, LineLink, percent } from './parts.tsx';
import {
  goToStop,
  goToWrite,
  isPlaying,
  stepBy,
  stepsByWrite,
  stepWrites,
  stopHere,
  togglePlaying,
  writeHere,
} from './state.ts';

function describeStop(reached?: Stop): string {
  return reached ? (reached.register ?? reached.marker ?? `frame ${reached.frame}`) : 'end';
}

/** A slider over the frames and markers, or over the writes; its last place is the end of the inputs. */
export function TimelineBar(): JSX.Element | null {
  const { stops = 0, writes = 0, markers = [] } = timeline.value ?? {};
  if (stops + writes === 0) return null;
  const reached = snapshot.value?.stop;
  const byWrite = stepsByWrite.value || stops === 0;
  const [unit, first, last, goTo, step] = byWrite
    ? (['write', 1, writes + 1, goToWrite, stepWrites] as const)
    : (['frame', 0, stops, goToStop, stepBy] as const);
  const place = !byWrite ? stopHere.value : reached || write.value ? Math.max(1, writeHere.value) : last;
  return (
    <div class="bar timeline">
      <span class="group">
        <Button label={`Previous ${unit}`} icon="previous" disabled={place === first} onClick={() => step(-1)} />
        {!byWrite && (
          <Button
            label={isPlaying.value ? 'Pause' : 'Play'}
            icon={isPlaying.value ? 'pause' : 'play'}
            onClick={togglePlaying}
          />
        )}
        <Button label={`Next ${unit}`} icon="next" disabled={place === last && !reached} onClick={() => step(1)} />
      </span>
      {stops > 0 && <Button label="By write" pressed={byWrite} onClick={() => (stepsByWrite.value = !byWrite)} />}
      <div class="track">
        <input
          type="range"
          aria-label={byWrite ? 'Write' : 'Frame'}
          aria-valuetext={describeStop(reached)}
          min={first}
          max={last}
          value={place}
          onInput={({ currentTarget }) => goTo(currentTarget.valueAsNumber)}
        />
        <div class="markers">
          {markers.map(({ index, marker, writes: before }) => (
            <button
              key={index}
              type="button"
              title={marker}
              tabIndex={-1}
              aria-label={`Marker ${marker}`}
              aria-current={index === reached?.index && marker === reached.marker}
              style={{ left: percent(byWrite ? before : index, last - first) }}
              onClick={() => goToStop(index)}
            />
          ))}
        </div>
      </div>
      <div class="place">
        <strong title={describeStop(reached)}>{describeStop(reached)}</strong>
        {reached ? <LineLink source={reached.source} /> : <span>of the inputs</span>}
      </div>
    </div>
  );
}
