import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { describeBytes } from '../../core/text.ts';
import { onFile } from '../../media/file-errors.ts';
import { OutputFile } from '../../media/output-file.ts';
import { CallError, type Agent } from '../linux/agent.ts';
import { readGuestFile } from '../linux/files.ts';
import { GuestFailure } from '../machine/failure.ts';
import type { Copy } from './put.ts';

/** One file to be copied out of the guest. The guest decides its bytes and nothing else. */
export class Retrieval {
  readonly #file: OutputFile;
  #bytes?: number;
  #obstacle = 'the guest did not last until the end';

  /** Claims the host's file at once, so that a bad path does not cost a whole run. */
  constructor(private readonly copy: Copy) {
    const { host, guest } = copy;
    const existing = onFile('write', host, () => statSync(host, { throwIfNoEntry: false }));
    this.#file = new OutputFile(
      existing?.isDirectory() || host.endsWith('/') ? join(host, posix.basename(guest)) : host,
    );
  }

  async fetch(agent: Agent, mostBytes: number): Promise<void> {
    agent.activity = `reading ${this.copy.guest}`;
    let bytes = 0;
    try {
      for await (const chunk of readGuestFile(agent, this.copy.guest, mostBytes)) {
        this.#file.write(chunk);
        bytes += chunk.length;
      }
      this.#bytes = bytes;
    } catch (error) {
      if (!(error instanceof GuestFailure)) throw error;
      const isMissing = error instanceof CallError && error.code === 'ENOENT';
      this.#obstacle = isMissing ? 'the guest has no such file' : error.message;
    }
  }

  /** Unless the whole file came, what the host had under that name stays. */
  finish(): { readonly isWritten: boolean; readonly message: string } {
    if (this.#bytes === undefined) {
      this.#file.discard();
      return { isWritten: false, message: `cannot get ${this.copy.guest}: ${this.#obstacle}` };
    }
    this.#file.commit();
    return { isWritten: true, message: `wrote ${this.#file.path} (${describeBytes(this.#bytes)})` };
  }
}
