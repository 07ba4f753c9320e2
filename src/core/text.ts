import { distance } from 'fastest-levenshtein';

export function hex(value: number, digits = 8): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function describeSize({ width, height }: { readonly width: number; readonly height: number }): string {
  return `${width}x${height}`;
}

export function describeBytes(bytes: number): string {
  const unit = Math.min(3, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${Number((bytes / 1024 ** unit).toFixed(1))} ${['bytes', 'KiB', 'MiB', 'GiB'][unit]}`;
}

/** Replaces control characters, so that a user's text cannot drive the terminal. Tabs and line feeds stay. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '\uFFFD');
}

/** A user's text as it appears inside a message. */
export function quote(text: string): string {
  const longest = 100;
  return `"${printable(text.length > longest ? `${text.slice(0, longest)}...` : text)}"`;
}

/** Ends an "unknown name" message: the nearest candidate, or all of them when there are few. */
export function suggest(name: string, candidates: readonly string[]): string {
  const typed = name.slice(0, 64).toUpperCase();
  const cost = (candidate: string): number => {
    const edits = distance(typed, candidate.toUpperCase());
    return typed.length > 2 && candidate.toUpperCase().includes(typed) ? Math.min(edits, 2) : edits;
  };
  const [nearest] = candidates.toSorted((a, b) => cost(a) - cost(b));
  if (nearest !== undefined && cost(nearest) <= Math.max(2, typed.length / 3)) return `; did you mean ${nearest}?`;
  return candidates.length > 0 && candidates.length <= 24 ? `; expected one of ${candidates.join(', ')}` : '';
}

/** Up to six names, or five and a count of the rest. */
export function listSome(names: readonly string[]): string {
  return names.length > 6
    ? `${names.slice(0, 5).join(', ')} and ${plural(names.length - 5, 'other')}`
    : names.join(', ');
}
