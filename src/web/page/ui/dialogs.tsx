import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { MOST_LINK_BYTES, packLink } from '../link.ts';
import { failureOf } from '../model/failure.ts';
import { examples, work } from '../places.ts';
import { bench } from '../session.ts';
import { addText } from '../sources.ts';
import { SHORTCUTS } from './keys.ts';
import { Button } from './parts.tsx';
import { dialog } from './state.ts';

const SAMPLE = `01e60800: 00000103 00000000 010f01df 00000000
devmem 0x01e60804 32 0xff204060
DEBE0.MODCTL.LAY0_EN = 1`;

const OTHER_KEYS = [
  [['←', '↑', '→', '↓'], 'On the picture: move the pinned pixel (Shift: by 10)'],
  [['Esc'], 'On the picture: unpin the pixel'],
  [['↑', '↓'], "In a field's value: add or take 1 (Shift: 16)"],
] as const;

export function Dialogs(): JSX.Element | null {
  const Dialog = dialog.value && { paste: Paste, keys: Keys, link: Link }[dialog.value];
  return Dialog ? <Dialog /> : null;
}

function Modal({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => element.current?.showModal(), []);
  return (
    <dialog ref={element} aria-label={title} onClose={() => (dialog.value = undefined)}>
      <div class="bar">
        <h2>{title}</h2>
        <span class="spacer" />
        <Button label="Close" icon="close" onClick={() => element.current?.close()} />
      </div>
      {children}
    </dialog>
  );
}

function Paste(): JSX.Element {
  const text = useRef<HTMLTextAreaElement>(null);
  return (
    <Modal title="Paste a dump, trace or script">
      <form method="dialog" onSubmit={() => addText(text.current?.value ?? '')}>
        <textarea ref={text} aria-label="Text" placeholder={SAMPLE} rows={12} spellcheck={false} autofocus required />
        <button class="button primary">Play it</button>
      </form>
    </Modal>
  );
}

function Link(): JSX.Element {
  const [made, setMade] = useState<{ url?: string; remark?: string }>({});
  const [isCopied, setCopied] = useState(false);
  useEffect(() => {
    packLink(work.value, examples.value ?? [], (project, name) => bench.text(project, name, MOST_LINK_BYTES)).then(
      ({ hash, leftOut }) => {
        const remark = leftOut.length > 0 ? `A link holds only text, so it lacks ${leftOut.join(', ')}.` : undefined;
        setMade({ url: location.origin + location.pathname + hash, remark });
      },
      (error: unknown) => setMade({ remark: failureOf(error).message }),
    );
  }, []);
  const { url = '', remark } = made;
  return (
    <Modal title="A link to this state">
      <form method="dialog">
        <p>
          The link holds the inputs' text, your edits and the place in the trace. Nothing is uploaded. If the reader
          cannot reach this address, the part from <code>#</code> on works after the address of any a20sim page.
        </p>
        {remark && <p class="notice warning">{remark}</p>}
        <textarea
          class="url"
          aria-label="Link"
          rows={5}
          readOnly
          value={url}
          onFocus={({ currentTarget }) => currentTarget.select()}
        />
        {url && isSecureContext && (
          <Button
            label={isCopied ? 'Copied' : 'Copy'}
            onClick={() => navigator.clipboard.writeText(url).then(() => setCopied(true))}
          />
        )}
      </form>
    </Modal>
  );
}

function Keys(): JSX.Element {
  const rows = [...SHORTCUTS.map(({ keys, about }) => [Object.keys(keys), about] as const), ...OTHER_KEYS];
  return (
    <Modal title="Keyboard">
      <dl class="keys">
        {rows.map(([keys, about]) => (
          <div key={about}>
            <dt>
              {keys.map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dt>
            <dd>{about}</dd>
          </div>
        ))}
      </dl>
    </Modal>
  );
}
