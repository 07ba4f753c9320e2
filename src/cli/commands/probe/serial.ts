/** `probe --serial`: types the lines at a board, and judges what comes back. */
import { CCU } from '../../../ccu/registers.ts';
import { OutputFile } from '../../../media/output-file.ts';
import { SerialPort } from '../../../media/serial-port.ts';
import { CLOSING, MARKER } from '../../../probe/commands.ts';
import { splitLog, type Section } from '../../../probe/log.ts';
import { dumpAround, type Scene } from '../../../probe/scene/scene.ts';
import { NoAnswer, Typist } from '../../../probe/typist.ts';
import type { Gates } from '../../../probe/workspace.ts';
import { ccuAddress } from '../../../soc/catalogue.ts';
import { splitLines } from '../../../trace/lines.ts';
import { EXIT, type Terminal } from '../../terminal.ts';
import { compare, reportLog, type ReportOptions } from './report.ts';

export interface SerialOptions {
  readonly serial?: string;
  readonly baud: number;
  readonly timeout: number;
  readonly log?: string;
}

export async function runOverSerial(
  device: string,
  linesFor: (gates: Gates) => readonly string[],
  scene: Scene | undefined,
  options: SerialOptions & ReportOptions,
  terminal: Terminal,
): Promise<void> {
  // A path that cannot be written should not cost a whole run.
  for (const path of [options.output, options.log])
    if (path !== undefined && path !== '-') new OutputFile(path).discard();
  const port = new SerialPort(device, options.baud);
  const typist = new Typist(port, options.timeout);
  const sections = (): Section[] => splitLog(splitLines(port.received));
  try {
    await typist.connect(() => terminal.say("waiting for U-Boot's prompt; reset the board if it has booted further"));
    const bus = await typist.readWord(ccuAddress(CCU.AHB_GATING1));
    const lines = linesFor([bus, await typist.readWord(ccuAddress(CCU.DRAM_CLK))]);
    let step = '';
    for (const [index, line] of lines.entries()) {
      const [, marker, name] = line.split(' ');
      if (marker === MARKER) step = name;
      if (marker === MARKER && !terminal.streams.stderr.isTTY)
        terminal.say(`${step}: line ${index + 1} of ${lines.length}`);
      terminal.progress(`${step}: line`, index + 1, lines.length);
      const differing = scene && name === CLOSING ? compare(sections(), scene, options).first : undefined;
      if (differing && differing.byte === undefined) await typist.run(dumpAround(differing.address, differing.length));
      await typist.run(line);
    }
  } catch (error) {
    if (!(error instanceof NoAnswer)) throw error;
    terminal.say(`error: ${error.message}; what ran before it still counts. Reset the board before you use it again`);
    terminal.exitCode = EXIT.failed;
  } finally {
    port.close();
    if (options.log !== undefined && port.received !== '')
      await terminal.save(options.log, Buffer.from(port.received, 'latin1'));
  }
  await reportLog(sections(), device, scene, options, terminal);
}
