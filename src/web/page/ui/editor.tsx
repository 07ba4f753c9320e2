/** One input's text. The picture follows as it is typed. */
import { setDiagnostics } from '@codemirror/lint';
import { EditorView } from '@codemirror/view';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { SourceLocation } from '../../../core/errors.ts';
import { textFile, withFile } from '../../project.ts';
import { failure, project, snapshot } from '../session.ts';
import { diagnosticsOf, editorSetup, markLine } from './editor-setup.ts';

export function Editor({ source, text }: { source: SourceLocation; text: string }): JSX.Element {
  const [host, editor] = [useRef<HTMLDivElement>(null), useRef<{ view: EditorView; text: string }>(undefined)];
  const { file } = source;

  // A text that did not come from the editor itself, as when the file changes on the disk, starts it afresh.
  useLayoutEffect(() => {
    if (editor.current?.text === text) return;
    const scrollTo = editor.current?.view.scrollSnapshot();
    editor.current?.view.destroy();
    const extensions = editorSetup(file, (typed) => {
      made.text = typed;
      project.value = withFile(project.value, textFile(file, typed));
    });
    const made = {
      view: new EditorView({ doc: text, extensions, parent: host.current as HTMLElement, scrollTo }),
      text,
    };
    editor.current = made;
  }, [text]);
  useLayoutEffect(() => () => editor.current?.view.destroy(), []);

  const [findings, failed, stopped] = [snapshot.value?.findings, failure.value, snapshot.value?.stop?.source];
  useLayoutEffect(() => {
    const view = editor.current?.view;
    view?.dispatch(setDiagnostics(view.state, diagnosticsOf(view.state.doc, file, findings ?? [], failed)));
  }, [findings, failed]);

  function reveal(line: number): void {
    const view = editor.current?.view;
    if (!view || line < 1 || line > view.state.doc.lines) return;
    view.dispatch({
      effects: [markLine.of(line), EditorView.scrollIntoView(view.state.doc.line(line).from, { y: 'center' })],
    });
  }
  useLayoutEffect(() => {
    if (stopped?.file === file && !editor.current?.view.hasFocus) reveal(stopped.line);
  }, [stopped?.file, stopped?.line]);
  useLayoutEffect(() => reveal(source.line), [source]);

  return <div ref={host} class="source editor" />;
}
