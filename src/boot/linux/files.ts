/** Reads and writes the guest's files through its agent. */
import { describeBytes } from '../../core/text.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { Agent } from './agent.ts';

export const OPEN = { read: 0, write: 1, readWrite: 2, nonBlocking: 0x800, large: 0x20000, closeOnExec: 0x80000 };
const CHUNK_BYTES = 64 * 1024;
/** The size of `struct stat64`, and the place of its `st_mode`. */
const [STAT_BYTES, MODE_AT] = [104, 16];
const [TYPE_BITS, REGULAR] = [0o170000, 0o100000];

/** The content of a regular file. A device or a pipe might never end, so it is refused. */
export async function* readGuestFile(agent: Agent, path: string, mostBytes: number): AsyncGenerator<Buffer> {
  const descriptor = await agent.call('open', agent.put(path), OPEN.read | OPEN.nonBlocking | OPEN.large);
  const close = (): Promise<number> => agent.call('close', descriptor);
  const status = agent.reserve(STAT_BYTES);
  await agent.call('fstat64', descriptor, status);
  if ((agent.read(status, STAT_BYTES).readUInt32LE(MODE_AT) & TYPE_BITS) !== REGULAR) {
    await close();
    throw new GuestFailure('it is not a regular file; pack a folder with tar first');
  }
  const chunk = agent.reserve(CHUNK_BYTES);
  for (let total = 0; total <= mostBytes;) {
    const count = await agent.call('read', descriptor, chunk, CHUNK_BYTES);
    if (count === 0) return void (await close());
    total += count;
    yield agent.read(chunk, count);
  }
  await close();
  throw new GuestFailure(`it is longer than ${describeBytes(mostBytes)}`);
}

export async function readGuestText(agent: Agent, path: string): Promise<string> {
  const chunks = [];
  for await (const chunk of readGuestFile(agent, path, 16 * CHUNK_BYTES)) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

export async function writeGuestText(agent: Agent, descriptor: number, text: string): Promise<void> {
  await agent.call('write', descriptor, agent.put(text), Buffer.byteLength(text));
}
