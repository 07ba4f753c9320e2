/** Takes what the user drops, pastes or types. */
import { textFile, withFile, type ProjectFile } from '../project.ts';
import { openOwn } from './places.ts';
import { bench, failure, project } from './session.ts';

export function addFiles(files: Iterable<readonly [name: string, content: Blob]>): Promise<void> {
  return add([...files].map(([name, content]) => ({ name, url: URL.createObjectURL(content) })));
}

async function add(dropped: readonly ProjectFile[]): Promise<void> {
  if (dropped.length === 0) return;
  const before = project.value;
  const result = await bench.arrange(before, dropped);
  if (!result.project) return void (failure.value = result.failure);
  const { inputs, disposable } = result.project;
  const isSame = disposable === before.disposable && before.inputs.some((name) => inputs.includes(name));
  if (isSame) project.value = result.project;
  else openOwn(result.project);
}

function freeName(nameOf: (number: number) => string): string {
  let number = 1;
  while (project.value.files.some(({ name }) => name === nameOf(number))) number++;
  return nameOf(number);
}

/** A paste that could not be played is replaced by the next. */
export async function addText(text: string): Promise<void> {
  if (!text.trim()) return;
  const { message = '', source } = failure.value ?? {};
  const failed = /^pasted-\d+\.txt/.exec(source?.file ?? message)?.[0];
  await add([textFile(failed ?? freeName((number) => `pasted-${number}.txt`), text)]);
}

const FIRST_SCRIPT = `# A blue screen. Type a block's name, such as DEBE0, and a dot to see its registers.
DEBE0.DISSIZE = { DIS_WIDTH: 480 - 1, DIS_HEIGHT: 272 - 1 }
DEBE0.BACKCOLOR = 0x2050a0
DEBE0.MODCTL = { DEBE_EN: 1, START_CTL: 1 }
`;
const LATER_SCRIPT = `# This is played after the other inputs. Type a block's name, such as DEBE0, and a dot to see its registers.
wait 1 frame
`;

/** Adds a script to be played last, and returns its name. */
export function addScript(): string {
  const name = freeName((number) => `script-${number}.a20`);
  const { inputs } = project.value;
  const file = textFile(name, inputs.length > 0 ? LATER_SCRIPT : FIRST_SCRIPT);
  project.value = { ...withFile(project.value, file), inputs: [...inputs, name] };
  return name;
}

/** What was dropped or pasted: files, folders or text. */
export async function addTransfer(data: DataTransfer): Promise<void> {
  const entries = [...data.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.some(({ isDirectory }) => isDirectory))
    return addFiles((await Promise.all(entries.map(filesBelow))).flat());
  if (data.files.length > 0) return addFiles([...data.files].map((file) => [file.name, file]));
  return addText(data.getData('text/plain'));
}

async function filesBelow(entry: FileSystemEntry): Promise<[string, Blob][]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [[entry.fullPath.slice(1), file]];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: [string, Blob][] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    for (const child of batch) found.push(...(await filesBelow(child)));
  }
}
