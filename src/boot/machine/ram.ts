import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, ftruncateSync, openSync, readSync, statfsSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DRAM_BASE } from '../../core/dram.ts';
import { onFile } from '../../media/file-errors.ts';

/** Memory by the CPU's physical addresses. */
export interface Memory {
  /** May fill and return `into`, which has that length. */
  read(address: number, length: number, into?: Buffer): Buffer;
  write(address: number, bytes: Uint8Array): void;
}

const SHARED_MEMORY = '/dev/shm';

/** Containers often have a tiny /dev/shm, and QEMU would die of SIGBUS on filling it. */
function folderFor(bytes: number): string {
  if (!existsSync(SHARED_MEMORY)) return tmpdir();
  const { bavail, bsize } = statfsSync(SHARED_MEMORY);
  return bavail * bsize > bytes ? SHARED_MEMORY : tmpdir();
}

/** QEMU's RAM: a sparse file that both processes hold open. It has no name, so nothing can be left behind. */
export class Ram implements Memory {
  readonly descriptor: number;

  constructor(readonly bytes: number) {
    const path = join(folderFor(bytes), `a20sim-${randomBytes(6).toString('hex')}.ram`);
    this.descriptor = onFile('write', path, () => openSync(path, 'wx+', 0o600));
    unlinkSync(path);
    onFile('write', path, () => ftruncateSync(this.descriptor, bytes));
  }

  /** What lies outside RAM reads as zeros. */
  read(address: number, length: number, into: Buffer = Buffer.alloc(length)): Buffer {
    if (address >= DRAM_BASE) readSync(this.descriptor, into, 0, length, address - DRAM_BASE);
    return into;
  }

  write(address: number, bytes: Uint8Array): void {
    if (address < DRAM_BASE || address + bytes.length > DRAM_BASE + this.bytes) return;
    onFile('write', "the guest's memory", () => {
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, address - DRAM_BASE + done);
    });
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
