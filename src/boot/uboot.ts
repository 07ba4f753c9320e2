/** Starts U-Boot proper as its first stage would. That stage only brings up DRAM, and is not run. */
import { InputError } from '../core/errors.ts';
import { quote } from '../core/text.ts';
import { readWholeFile } from '../media/read-file.ts';
import { GuestFailure } from './machine/failure.ts';
import type { Machine } from './machine/machine.ts';
import { unwrapImage } from './uimage.ts';

/** The first stage's header, which stays in SRAM for U-Boot to read. */
const HEADER = { magic: 4, length: 0x10, signature: 0x14, dramMegabytes: 0x24, bytes: 0x60 };
const [BOOT_MAGIC, SIGNATURE_WITH_DRAM_SIZE] = ['eGON.BT0', 'SPL\x03'];
const LEAST_FIRST_STAGE_BYTES = 0x8000;
const [PROMPT, AUTOBOOT] = [/[>#$] $/, /stop autoboot/];

function findSecondStage(image: Buffer, path: string): { content: Buffer; loadAddress: number } {
  const hasFirstStage = image.length > HEADER.bytes && image.toString('latin1', HEADER.magic, 12) === BOOT_MAGIC;
  const start = hasFirstStage ? Math.max(LEAST_FIRST_STAGE_BYTES, image.readUInt32LE(HEADER.length)) : 0;
  const { content, loadAddress } = unwrapImage(image.subarray(start), path);
  if (loadAddress !== undefined) return { content, loadAddress };
  throw new InputError(`${path} holds no 32-bit U-Boot; expected u-boot-sunxi-with-spl.bin or u-boot.img`);
}

function firstStageHeader(dramBytes: number): Buffer {
  const header = Buffer.alloc(HEADER.bytes);
  header.write(BOOT_MAGIC, HEADER.magic, 'latin1');
  header.write(SIGNATURE_WITH_DRAM_SIZE, HEADER.signature, 'latin1');
  header.writeUInt32LE(dramBytes / 2 ** 20, HEADER.dramMegabytes);
  return header;
}

/** Runs U-Boot to its prompt, and then types each line of `commands` there. */
export async function runUboot(machine: Machine, path: string, commands = ''): Promise<void> {
  const { dram } = machine.video.chip;
  const { ram, sram } = machine.hypervisor;
  const { console, uart } = machine.board;
  const image = readWholeFile(path);
  const { content, loadAddress } = findSecondStage(image, path);
  dram.deviceAddress(loadAddress, content.length);
  ram.write(sram, firstStageHeader(dram.size));
  ram.write(loadAddress, content);
  machine.cpu.enter(loadAddress, []);

  const runUntil = async (activity: string, ...prompts: RegExp[]): Promise<void> => {
    const isShown = (): boolean => prompts.some((prompt) => prompt.test(console.unfinished));
    if ((await machine.run(activity, () => uart.isAwaitingInput && isShown())) !== 'reached')
      throw new GuestFailure(`U-Boot shut down while ${activity}`);
  };
  await runUntil('booting', AUTOBOOT, PROMPT);
  if (AUTOBOOT.test(console.unfinished)) uart.type(' ');
  await runUntil('stopping autoboot', PROMPT);
  for (const command of commands.split(/\r?\n/).filter((line) => line.trim() !== '')) {
    uart.type(`${command}\r`);
    await runUntil(`running ${quote(command)}`, PROMPT);
  }
}
