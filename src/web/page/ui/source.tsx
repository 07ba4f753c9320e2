/** One of the project's files: in the editor if it is text of a handy size. */
import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import type { SourceLocation } from '../../../core/errors.ts';
import type { ProjectFile } from '../../project.ts';
import { baseName, type Excerpt } from '../model/files.ts';
import { bench, project } from '../session.ts';
import { Editor } from './editor.tsx';
import { Button, download } from './parts.tsx';
import { showLine, shownLine } from './state.ts';

const LONGEST_EDITED = 2 * 2 ** 20;

export function Source({ source, file }: { source: SourceLocation; file: ProjectFile }): JSX.Element {
  const read = useSignal<{ readonly text?: string }>();
  useEffect(() => {
    if (file.text === undefined)
      void bench.text(project.value, file.name, LONGEST_EDITED).then((text) => (read.value = { text }));
  }, [file.url]);
  const text = file.text ?? read.value?.text;
  const save = (): void => download(baseName(file.name).replace(/\.gz$/, ''), new Blob([text ?? '']));
  return (
    <>
      <div class="bar">
        <Button label="All inputs" icon="previous" onClick={() => (shownLine.value = undefined)} />
        <code class="detail">{file.name}</code>
        {text === undefined && read.value && <small class="faint">Too long to edit, or not text</small>}
        <Button label="Save this text" icon="save" disabled={text === undefined} onClick={save} />
      </div>
      {text !== undefined ? <Editor source={source} text={text} /> : read.value && <Lines source={source} />}
    </>
  );
}

/** A window on a file that is too long to edit. */
function Lines({ source }: { source: SourceLocation }): JSX.Element {
  const excerpt = useSignal<Excerpt>();
  const marked = useRef<HTMLLIElement>(null);
  useEffect(() => {
    void bench.excerpt(source).then((found) => source === shownLine.value && (excerpt.value = found));
  }, [source, project.value]);
  useLayoutEffect(() => {
    const [line, scroller] = [marked.current, marked.current?.closest('.scroller')];
    if (line && scroller) scroller.scrollTop = line.offsetTop - scroller.clientHeight / 3;
  }, [excerpt.value]);

  const { firstLine = 1, lines = [], line, hasMore } = excerpt.value ?? {};
  const turnTo = (number: number) => () => showLine({ file: source.file, line: number });
  return (
    <div class="scroller source" tabIndex={0}>
      {firstLine > 1 && <Button label="Earlier lines" onClick={turnTo(firstLine)} />}
      <ol>
        {lines.map((text, at) => (
          <li
            key={firstLine + at}
            data-line={firstLine + at}
            aria-current={firstLine + at === line}
            ref={firstLine + at === line ? marked : undefined}
          >
            {text.trim()}
          </li>
        ))}
      </ol>
      {hasMore && <Button label="Later lines" onClick={turnTo(firstLine + lines.length - 1)} />}
    </div>
  );
}
