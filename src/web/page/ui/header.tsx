import type { JSX } from 'preact';
import {
  example,
  examples,
  following,
  hasServedFiles,
  isOwnWork,
  lastWork,
  openExample,
  openLastWork,
} from '../places.ts';
import { project } from '../session.ts';
import { addFiles } from '../sources.ts';
import { Button } from './parts.tsx';
import { dialog, toggleTheme } from './state.ts';

const [OWN_WORK, LINKED] = ['?own', '?link'];
const LINK_WORDS = {
  live: ['Live', 'The page follows the files as they change.'],
  lost: ['Offline', 'The command has ended, so changes to the files are not followed.'],
};

export function chooseFiles(): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', multiple: true });
  input.onchange = () => addFiles([...(input.files ?? [])].map((file) => [file.name, file]));
  input.click();
}

export function Header(): JSX.Element {
  const hasInputs = project.value.inputs.length > 0;
  const isLinked = hasInputs && !isOwnWork.value && !example.value && !following.value;
  return (
    <header class="top">
      <h1>
        <img src="icon.svg" alt="" />
        a20sim
      </h1>
      <select
        aria-label="Example"
        title={example.value?.description}
        value={isOwnWork.value ? OWN_WORK : isLinked ? LINKED : (example.value?.name ?? '')}
        onChange={({ currentTarget }) =>
          currentTarget.value === OWN_WORK ? openLastWork() : openExample(currentTarget.value)
        }
      >
        {isLinked && <option value={LINKED}>From a link</option>}
        {lastWork.value && <option value={OWN_WORK}>Your work</option>}
        <option value="">{examples.value && hasServedFiles() ? "The command's files" : 'Start page'}</option>
        <optgroup label="Examples">
          {examples.value?.map(({ name, title }) => (
            <option key={name} value={name}>
              {title}
            </option>
          ))}
        </optgroup>
      </select>
      <Button label="Open files" icon="open" worded onClick={chooseFiles} />
      <Button label="Paste" icon="paste" worded onClick={() => (dialog.value = 'paste')} />
      <Button label="Make a link" icon="link" worded disabled={!hasInputs} onClick={() => (dialog.value = 'link')} />
      <span class="spacer" />
      {following.value && (
        <span class={`link-state ${following.value}`} role="status" title={LINK_WORDS[following.value][1]}>
          <span class="word">{LINK_WORDS[following.value][0]}</span>
        </span>
      )}
      <span class="wide-only">
        <Button label="Keyboard shortcuts" icon="keys" onClick={() => (dialog.value = 'keys')} />
      </span>
      <Button label="Light or dark" icon="theme" onClick={toggleTheme} />
    </header>
  );
}
