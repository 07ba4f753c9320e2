/** One register, with its fields decoded and ready to change. */
import type { JSX } from 'preact';
import { clamp } from '../../../core/integers.ts';
import { extractField, insertField, type Field } from '../../../core/registers.ts';
import { hex } from '../../../core/text.ts';
import { decodeField } from '../../../explain/decode.ts';
import { fieldValue, findField } from '../../../soc/names.ts';
import { evaluateWord } from '../../../trace/script/assignment.ts';
import { evaluate } from '../../../trace/script/expression.ts';
import { describeValue } from '../board-lines.ts';
import type { RegisterState } from '../model/scene.ts';
import { isSought, type RegisterEntry } from '../register-index.ts';
import { edit, edits, snapshot, unshownEdits } from '../session.ts';
import { Fold, LineLink } from './parts.tsx';
import { query } from './state.ts';
import { ValueInput } from './value-input.tsx';

const NO_VARIABLES = new Map<string, number>();

/** The value with the edits that the model has yet to play, so that a control never springs back. */
function wordOf({ address, register }: RegisterEntry, state: RegisterState): number {
  return unshownEdits.value
    .filter((each) => each.address === address)
    .reduce(
      (word, { field, value }) => (field ? insertField(findField(register, field), word, value) : value),
      state.value,
    );
}

export function RegisterRow({ entry, startsOpen }: { entry: RegisterEntry; startsOpen: boolean }): JSX.Element {
  const { name, shortName, address, register } = entry;
  const reset = Number(register.reset) || 0;
  const state = snapshot.value?.registers.get(address) ?? { value: reset, active: reset, knownBits: 0 };
  const isEdited = edits.value.some((each) => each.address === address);
  const head = (
    <>
      <code class="name" title={name}>
        {shortName}
      </code>
      <span class="about">{register.about}</span>
      {state.active !== state.value && <span class="badge warning">not loaded</span>}
      <code class={isEdited ? 'edited' : state.knownBits ? undefined : 'faint'}>{hex(wordOf(entry, state))}</code>
    </>
  );
  return (
    <Fold kind="register" head={head} startsOpen={startsOpen}>
      <Fields entry={entry} state={state} />
    </Fold>
  );
}

function Fields({ entry, state }: { entry: RegisterEntry; state: RegisterState }): JSX.Element {
  const { name, address, register } = entry;
  const word = wordOf(entry, state);
  const { page } = register;
  return (
    <>
      <div class="field whole">
        <span class="facts">
          <code>{hex(address)}</code>
          <span>{typeof page === 'number' ? `manual p. ${page}` : page}</span>
          {state.source ? <LineLink source={state.source} /> : state.knownBits === 0 && <span>never written</span>}
          {state.active !== state.value && <span>active: {hex(state.active)}</span>}
        </span>
        <ValueInput
          label={name}
          text={hex(word)}
          commit={(text) => edit({ address, value: evaluateWord(text, NO_VARIABLES) })}
        />
      </div>
      {register.fields.map((field) => {
        const { bits, meaning } = decodeField(field, word);
        return (
          <div key={field.name} class={`field ${isSought(entry, field, query.value) ? 'sought' : ''}`}>
            <code class="bits">{bits}</code>
            <code class="name">{field.name}</code>
            <FieldEditor entry={entry} field={field} word={word} />
            <small class="about">
              {field.about}
              {field.minusOne && <strong> = {meaning}</strong>}
              {field.stored && <em title={field.stored}> (only stored)</em>}
            </small>
          </div>
        );
      })}
    </>
  );
}

function FieldEditor({ entry, field, word }: { entry: RegisterEntry; field: Field; word: number }): JSX.Element {
  const [label, value] = [`${entry.name}.${field.name}`, extractField(field, word)];
  const set = (to: number): void => edit({ address: entry.address, field: field.name, value: to }, field.width === 1);
  if (field.access === 'ro')
    return (
      <code class="read-only" title="Read-only">
        {field.values?.[value] ?? describeValue(value)}
      </code>
    );
  if (field.values) {
    return (
      <select aria-label={label} value={value} onChange={({ currentTarget }) => set(Number(currentTarget.value))}>
        {Object.entries({ [value]: 'reserved', ...field.values }).map(([code, meaning]) => (
          <option key={code} value={code}>
            {code}: {meaning}
          </option>
        ))}
      </select>
    );
  }
  if (field.width === 1) {
    // A flag is cleared by the value that its access names, and cannot be set.
    const written = field.access === 'w1c' ? 1 : field.access === 'w0c' ? 0 : 1 - value;
    return (
      <input type="checkbox" role="switch" aria-label={label} checked={value === 1} onChange={() => set(written)} />
    );
  }
  const least = field.signed ? -(2 ** (field.width - 1)) : 0;
  return (
    <ValueInput
      label={label}
      text={describeValue(value)}
      commit={(text) => set(fieldValue(field, evaluate(text, NO_VARIABLES)))}
      step={(by) => set(clamp(value + by, least, least + 2 ** field.width - 1))}
    />
  );
}
