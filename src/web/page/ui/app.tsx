import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { examples } from '../places.ts';
import { progress, project } from '../session.ts';
import { addTransfer } from '../sources.ts';
import { Diagram } from './diagram.tsx';
import { Dialogs } from './dialogs.tsx';
import { Header } from './header.tsx';
import { percent } from './parts.tsx';
import { PixelPanel } from './pixel.tsx';
import { Side } from './side.tsx';
import { shownLine, tab } from './state.ts';
import { Viewer } from './viewer.tsx';
import { Welcome } from './welcome.tsx';

export function App(): JSX.Element {
  const isEditing = tab.value === 'Inputs' && project.value.files.some(({ name }) => name === shownLine.value?.file);
  return (
    <>
      <Header />
      <Progress />
      {project.value.inputs.length > 0 ? (
        <main class={isEditing ? 'bench editing' : 'bench'}>
          <Viewer />
          <PixelPanel />
          <Diagram />
          <Side />
        </main>
      ) : (
        examples.value && <Welcome examples={examples.value} />
      )}
      <Dialogs />
      <DropZone />
    </>
  );
}

function Progress(): JSX.Element | null {
  const share = progress.value;
  if (share === undefined) return null;
  const style = { width: percent(share, 1) };
  return (
    <div
      class="progress"
      role="progressbar"
      aria-label="Playing"
      aria-valuenow={Math.round(100 * share)}
      style={style}
    />
  );
}

function DropZone(): JSX.Element | null {
  const isOver = useSignal(false);
  useEffect(() => {
    const isForField = ({ target }: Event): boolean => target instanceof Element && target.closest('textarea') !== null;
    addEventListener('dragover', (event) => {
      if (isForField(event)) return;
      event.preventDefault();
      isOver.value = true;
    });
    addEventListener('dragleave', ({ relatedTarget }) => void (isOver.value &&= relatedTarget !== null));
    addEventListener('drop', (event) => {
      isOver.value = false;
      if (isForField(event) || !event.dataTransfer) return;
      event.preventDefault();
      void addTransfer(event.dataTransfer);
    });
  }, []);
  return isOver.value ? (
    <div class="drop-zone">Drop dumps, traces, scripts, board descriptions, pictures or buffers</div>
  ) : null;
}
