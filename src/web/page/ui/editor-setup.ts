/** CodeMirror, set up for register scripts and traces. */
import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, type Diagnostic } from '@codemirror/lint';
import { StateEffect, StateField, type Extension, type Text } from '@codemirror/state';
import { Decoration, EditorView, hoverTooltip, keymap, lineNumbers } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import type { SourceLocation } from '../../../core/errors.ts';
import type { Finding } from '../../../core/findings.ts';
import { findEntry } from '../../../soc/catalogue.ts';
import type { Failure } from '../model/failure.ts';
import { completionsAfter, explainWord } from '../script-help.ts';

/** A statement may run over several lines, but not over more than this many characters. */
const STATEMENT_REACH = 1000;
const textBefore = (text: Text, at: number): string => text.sliceString(Math.max(0, at - STATEMENT_REACH), at);

const language = StreamLanguage.define({
  token(stream) {
    if (stream.match(/^(#|\/\/).*/)) return 'comment';
    if (stream.match(/^(0x[\da-f_]+|\d[\da-f_]*)\b/i)) return 'number';
    const isFirst = stream.string.slice(0, stream.pos).trim() === '';
    if (!stream.match(/^\w+/)) {
      stream.next();
      return null;
    }
    if (findEntry(stream.current())) return 'typeName';
    return isFirst && /^(let|load|fill|wait|mark|include|read|cold)$/.test(stream.current()) ? 'keyword' : null;
  },
  languageData: { commentTokens: { line: '#' } },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, color: 'var(--faint)' },
  { tag: tags.number, color: 'var(--good)' },
  { tag: tags.typeName, color: 'var(--link)' },
  { tag: tags.keyword, color: 'var(--accent)' },
]);

function card(lines: readonly string[]): HTMLElement {
  const element = Object.assign(document.createElement('div'), { className: 'meaning' });
  element.append(...lines.map((textContent) => Object.assign(document.createElement('p'), { textContent })));
  return element;
}

function complete({ state, pos, explicit }: CompletionContext): CompletionResult | null {
  const { typed, suggestions } = completionsAfter(textBefore(state.doc, pos));
  // At the start of an empty line, Enter must still make a new one.
  if (suggestions.length === 0 || (typed === 0 && !explicit && suggestions[0].type === 'class')) return null;
  if (typed > 0 && suggestions[0].type === 'enum' && /^-?\d/.test(state.sliceDoc(pos - typed, pos))) return null;
  const options = suggestions.map(({ meaning, ...option }) => ({ ...option, info: () => card(meaning) }));
  return { from: pos - typed, options };
}

const meanings = hoverTooltip(({ state }, pos) => {
  const line = state.doc.lineAt(pos);
  const end = pos + (/^[\w-]*/.exec(line.text.slice(pos - line.from))?.[0].length ?? 0);
  const lines = explainWord(textBefore(state.doc, end), line.text);
  return lines.length > 0 ? { pos, create: () => ({ dom: card(lines) }) } : null;
});

/** Marks the line that a finding or the stop points at, by its number. */
export const markLine = StateEffect.define<number>();
const CURRENT = Decoration.line({ attributes: { 'aria-current': 'true' } });
const markedLine = StateField.define({
  create: () => Decoration.none,
  update(marks, { effects, changes, newDoc }) {
    const number = effects.find((effect) => effect.is(markLine))?.value;
    if (number === undefined) return marks.map(changes);
    return number >= 1 && number <= newDoc.lines
      ? Decoration.set(CURRENT.range(newDoc.line(number).from))
      : Decoration.none;
  },
  provide: (field) => EditorView.decorations.from(field),
});

export function editorSetup(name: string, onChange: (text: string) => void): Extension {
  return [
    // The page's content security policy names it.
    EditorView.cspNonce.of('editor'),
    EditorView.contentAttributes.of({ 'aria-label': `Text of ${name}` }),
    EditorView.lineWrapping,
    EditorView.updateListener.of(({ docChanged, state }) => docChanged && onChange(state.doc.toString())),
    lintGutter(),
    lineNumbers(),
    history(),
    language,
    syntaxHighlighting(colours),
    autocompletion({ override: [complete], icons: false }),
    keymap.of([{ key: 'Tab', run: acceptCompletion }, ...defaultKeymap, ...historyKeymap]),
    meanings,
    markedLine,
  ];
}

/** The findings and the failure that point into one file. */
export function diagnosticsOf(text: Text, file: string, findings: readonly Finding[], failure?: Failure): Diagnostic[] {
  const at = (
    source: SourceLocation | undefined,
    severity: Diagnostic['severity'],
    message: string,
    rule?: string,
  ): Diagnostic[] => {
    if (source?.file !== file || source.line > text.lines) return [];
    const { from, to } = text.line(source.line);
    return [{ from, to, severity, message, source: rule }];
  };
  if (failure) return at(failure.source, 'error', failure.message);
  return findings.flatMap(({ source, severity, message, fix, rule }) =>
    at(
      source,
      severity === 'note' ? 'info' : severity,
      fix && severity !== 'note' ? `${message}. ${fix}` : message,
      rule,
    ),
  );
}
