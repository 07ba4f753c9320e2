/** Finds where a prompt ends and what was typed begins. */

/** `=>`, `sun7i#`, `root@board:~#`, `/ #`, `[me@host ~]$`, `(gdb)` and their like. */
const USUAL =
  /^(?:=>|\((?:gdb|qemu)\)|(?:\[[^\]]{1,60}\]|[\w@:~/.()+-]{0,160}(?: [~/]\S{0,120})? ?)[#$%>](?![({\w]*[)}=]))\s*/i;
/** Any other ends at its first sign that a space follows, or at a symbol such as `❯`. */
const ENDS_IN_A_SIGN = /^(?![#/]{2}|# )(?:(?![#$%>] ).){0,200}?[#$%>❯➜➤➔→»λ▶✗✔✘\ue0b0] +/u;
/** Some themes lead with the symbol, and end with the folder and its branch. */
const LEADS_WITH_A_SYMBOL = /^[^\t -~]{1,3} +\S+ +(?:\w+:\(\S+\) +)?(?:[^\t -~] +)?/u;
/** A user and a host, or a folder, with no sign at all. */
const HAS_NO_SIGN = /^(?:[\w.-]+@[\w.-]+(?:[: ][~/]\S*)?:?|~\S*|\[[^\]]{1,60}\]:?|[^\t -~]{1,3}) +/u;

const LONGEST_PROMPTED_LINE = 2000;

/** The prompt at the start of a line. One of an unusual shape counts only where a known command follows it. */
export function promptOf(line: string, isCommand: (text: string) => boolean): string {
  if (isCommand(line)) return '';
  const usual = USUAL.exec(line)?.[0] ?? '';
  if (line.length > LONGEST_PROMPTED_LINE || (usual !== '' && isCommand(line.slice(usual.length)))) return usual;
  for (const shape of [ENDS_IN_A_SIGN, LEADS_WITH_A_SYMBOL, HAS_NO_SIGN]) {
    const prompt = shape.exec(line)?.[0];
    if (prompt !== undefined && isCommand(line.slice(prompt.length))) return prompt;
  }
  return usual;
}
