/** Small pieces that several panels use. */
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { SourceLocation } from '../../../core/errors.ts';
import type { Culprit } from '../../../core/faults.ts';
import type { RgbaImage } from '../../../pixel/image.ts';
import { EDITS_FILE } from '../model/edits.ts';
import { baseName } from '../model/files.ts';
import { showLine, showRegister } from './state.ts';

const ICONS = {
  open: 'M2 4.5v8h12V6H8L6.5 3.5H2z',
  paste: 'M5.5 3.5h-2v10h9v-10h-2M5.5 2.5h5v2h-5zM6 8h4M6 10.5h4',
  theme: 'M13.5 9.5a5.8 5.8 0 1 1-7-7a5 5 0 0 0 7 7z',
  keys: 'M1.5 4h13v8h-13zM4 6.5h.5M6.5 6.5h.5M9 6.5h.5M11.5 6.5h.5M5 9.5h6',
  plus: 'M3.5 8h9M8 3.5v9',
  minus: 'M3.5 8h9',
  close: 'M4 4l8 8M12 4l-8 8',
  up: 'M4 10l4-4 4 4',
  previous: 'M10 4L6 8l4 4',
  next: 'M6 4l4 4-4 4',
  play: 'M5 3.5v9L12.5 8z',
  pause: 'M5.5 3.5v9M10.5 3.5v9',
  outlines: 'M2 2.5h8v7H2zM6 6.5h8v7H6z',
  save: 'M8 2.5v8M4.5 7.5L8 11l3.5-3.5M3 13.5h10',
  compare: 'M2 3.5h5v9H2zM9 3.5h5v9H9z',
  link: 'M6.5 9.5l3-3M7.5 4.5l1-1a2.8 2.8 0 0 1 4 4l-1 1M8.5 11.5l-1 1a2.8 2.8 0 0 1-4-4l1-1',
  search: 'M11 7a4 4 0 1 1-8 0a4 4 0 0 1 8 0zM10 10l3.5 3.5',
};

export function Icon({ name }: { name: keyof typeof ICONS }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

interface ButtonProps {
  readonly label: string;
  readonly icon?: keyof typeof ICONS;
  /** Shows the label beside the icon, where there is room. */
  readonly worded?: boolean;
  readonly pressed?: boolean;
  readonly disabled?: boolean;
  onClick(): unknown;
}

export function Button({ label, icon, worded, pressed, disabled, onClick }: ButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class="button"
      title={icon && label}
      aria-label={label}
      aria-pressed={pressed}
      disabled={disabled}
      onClick={() => onClick()}
    >
      {icon && <Icon name={icon} />}
      {icon ? worded && <span class="word">{label}</span> : label}
    </button>
  );
}

export function Bitmap({ image, label }: { image: RgbaImage; label?: string }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, height, data } = image;
  useLayoutEffect(() => {
    const bytes = new Uint8ClampedArray(data.buffer as ArrayBuffer, data.byteOffset, data.length);
    canvas.current?.getContext('2d')?.putImageData(new ImageData(bytes, width, height), 0, 0);
  }, [image]);
  return <canvas ref={canvas} width={width} height={height} role="img" aria-label={label} aria-hidden={!label} />;
}

export function LineLink({ source }: { source: SourceLocation }): JSX.Element {
  return (
    <button type="button" class="link" title={source.file} onClick={() => showLine(source)}>
      {source.file === EDITS_FILE ? `edit ${source.line}` : `${baseName(source.file)}:${source.line}`}
    </button>
  );
}

export function CulpritLinks({ culprit }: { culprit: Culprit }): JSX.Element {
  const { register, field, source } = culprit;
  return (
    <span class="links">
      {register && (
        <button type="button" class="link" onClick={() => showRegister(culprit)}>
          {field ? `${register}.${field}` : register}
        </button>
      )}
      {source && <LineLink source={source} />}
    </span>
  );
}

export function Hint({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="hint">{children}</p>;
}

export function download(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const percent = (part: number, whole: number): string => `${(100 * part) / whole}%`;

interface FoldProps {
  readonly kind: string;
  readonly head: ComponentChildren;
  readonly startsOpen?: boolean;
  readonly children: ComponentChildren;
}

/** What is folded away is not rendered, since the chip has thousands of registers. */
export function Fold({ kind, head, startsOpen = false, children }: FoldProps): JSX.Element {
  const [chosen, choose] = useState<boolean>();
  const isOpen = chosen ?? startsOpen;
  return (
    <div class={`fold ${kind}`}>
      <button type="button" class="head" aria-expanded={isOpen} onClick={() => choose(!isOpen)}>
        <Icon name="next" />
        {head}
      </button>
      {isOpen && <div class="body">{children}</div>}
    </div>
  );
}
