/** The project's files, and what is plugged into the chip. */
import type { JSX } from 'preact';
import { hex } from '../../../core/text.ts';
import { hexNumber } from '../../../trace/numbers.ts';
import type { Placement, Project } from '../../project.ts';
import { project, snapshot } from '../session.ts';
import { addScript } from '../sources.ts';
import { Button } from './parts.tsx';
import { PlugsPanel } from './plugs.tsx';
import { Source } from './source.tsx';
import { showLine, shownLine } from './state.ts';
import { ValueInput } from './value-input.tsx';

function change(part: Partial<Project>): void {
  project.value = { ...project.value, ...part };
}

export function Inputs(): JSX.Element {
  const { inputs, memory, files, profile } = project.value;
  const source = shownLine.value;
  const shown = files.find(({ name }) => name === source?.file);
  if (source && shown) return <Source key={shown.name} source={source} file={shown} />;
  const included = files.filter(({ name }) => name.endsWith('.a20') && !inputs.includes(name));
  return (
    <div class="scroller inputs">
      <h3 class="caption">Played in this order</h3>
      <ol class="list">
        {inputs.map((file, at) => (
          <li key={at}>
            <button type="button" class="link" onClick={() => showLine({ file, line: 0 })}>
              {file}
            </button>
            <span class="spacer" />
            <Button
              label={`Play ${file} earlier`}
              icon="up"
              disabled={at === 0}
              onClick={() => change({ inputs: inputs.toSpliced(at - 1, 2, file, inputs[at - 1]) })}
            />
            <Button label={`Remove ${file}`} icon="close" onClick={() => change({ inputs: inputs.toSpliced(at, 1) })} />
          </li>
        ))}
      </ol>
      <p class="list">
        <Button label="New script" icon="plus" worded onClick={() => showLine({ file: addScript(), line: 0 })} />
      </p>
      {included.length > 0 && <h3 class="caption">For scripts to include</h3>}
      <ul class="list">
        {included.map(({ name }) => (
          <li key={name}>
            <button type="button" class="link" onClick={() => showLine({ file: name, line: 0 })}>
              {name}
            </button>
          </li>
        ))}
      </ul>
      {memory.length > 0 && <h3 class="caption">Loaded into memory</h3>}
      <ol class="list">
        {memory.map((placement, at) => (
          <PlacementRow key={at} placement={placement} at={at} />
        ))}
      </ol>
      {profile && <h3 class="caption">Profile</h3>}
      {profile && (
        <ul class="list">
          <li>
            The rules that a20sim probe found on {profile.source === 'board' ? 'a board' : 'the model, not on a board'}
            <span class="spacer" />
            <Button label="Remove the profile" icon="close" onClick={() => change({ profile: undefined })} />
          </li>
        </ul>
      )}
      <PlugsPanel />
    </div>
  );
}

function PlacementRow({ placement, at }: { placement: Placement; at: number }): JSX.Element {
  const { memory } = project.value;
  const { file, format, address = snapshot.value?.addresses[at] } = placement;
  return (
    <li>
      <code>{format ? `${file} as ${format}` : file}</code>
      <span class="spacer" />
      <ValueInput
        label={`Address of ${file}`}
        text={address === undefined ? '' : hex(address)}
        commit={(text) => change({ memory: memory.with(at, { ...placement, address: hexNumber(text, 'address') }) })}
      />
      <Button label={`Remove ${file}`} icon="close" onClick={() => change({ memory: memory.toSpliced(at, 1) })} />
    </li>
  );
}
