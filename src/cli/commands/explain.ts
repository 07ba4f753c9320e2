import type { Command } from 'commander';
import { decodeRegisters, registerLines } from '../../explain/decode.ts';
import { explanationLines } from '../../explain/text.ts';
import { explain } from '../../explain/explain.ts';
import { withExamples } from '../arguments.ts';
import { addInputs, Session, type SessionOptions } from '../session.ts';
import type { Terminal } from '../terminal.ts';

interface ExplainOptions extends SessionOptions {
  readonly registers?: boolean;
  readonly json?: boolean;
}

export function addExplain(program: Command, terminal: Terminal): void {
  const command = program
    .command('explain')
    .summary('say what the registers set up, and why a screen is black')
    .description('Play the inputs and say what feeds what, the mode, and the first reason why a screen is black.')
    .option('--registers', 'also decode every field of every register that the inputs mention')
    .option('--json', 'print one object');
  withExamples(addInputs(command), [
    'a20sim explain dump.txt',
    'a20sim explain /sys/kernel/debug/regmap --registers',
    'a20sim explain trace.txt untraced.txt --json',
  ]).action((inputs: string[], options: ExplainOptions) =>
    Session.run(options, terminal, async (session) => {
      await session.play(inputs);
      const explanation = explain(session.chip);
      const registers = options.registers ? decodeRegisters(session.chip) : undefined;
      session.sayFindings();
      if (options.json) await terminal.printJson({ ...explanation, registers });
      else
        await terminal.print([
          ...explanationLines(explanation),
          ...(registers ? ['', ...registerLines(registers)] : []),
        ]);
    }),
  );
}
