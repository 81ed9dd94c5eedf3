import { type ScenarioSize, sizeOf } from '../../../core/scenario/scenario-size.ts';
import { knownScenarios } from '../../library/project.ts';
import { plainText } from '../../reports/plain-text.ts';
import type { AddCommand } from '../command.ts';
import { withScenarioFileFlag } from '../host-flags.ts';
import { print } from '../output.ts';
import { projectOf } from '../request.ts';

interface Entry extends ScenarioSize {
  readonly id: string;
  readonly description: string;
}

export const addScenariosCommand: AddCommand = (program) => {
  withScenarioFileFlag(program.command('scenarios'))
    .description('list the scenarios')
    .option('--json', 'print an array of objects')
    .option('--config <file>', 'the config (default: chatrig.config.jsonc, if it is there)')
    .option('--verbose', 'show stack traces')
    .action(async (flags: { readonly json?: boolean }) => {
      const entries = (await knownScenarios(await projectOf(flags))).map(
        (scenario): Entry => ({
          id: scenario.id,
          description: scenario.description ?? '',
          ...sizeOf(scenario),
        }),
      );
      print(flags.json ? JSON.stringify(entries, null, 2) : table(entries));
    });
};

function table(entries: readonly Entry[]): string {
  const idWidth = Math.max(...entries.map(({ id }) => id.length));
  const row = (id: string, numbers: readonly (string | number)[], description: string): string =>
    plainText(
      [id.padEnd(idWidth), ...numbers.map((cell) => String(cell).padStart(6)), description].join('  '),
    ).trimEnd();
  return [
    row('Id', ['Chunks', 'Calls', 'Time'], 'Description'),
    ...entries.map(({ id, chunkCount, toolCallCount, durationMs, description }) =>
      row(id, [chunkCount, toolCallCount, `${(durationMs / 1000).toFixed(1)} s`], description),
    ),
  ].join('\n');
}
