import { readFileSync } from 'node:fs';
import { sizeOf } from '../../../core/scenario/scenario-size.ts';
import { CHECK, SERVE } from '../../config/options.ts';
import type { CheckRequest } from '../../library/check.ts';
import { knownChecks } from '../../library/chosen-checks.ts';
import { knownScenarios, openProject } from '../../library/project.ts';
import { oneLine, plainText } from '../../reports/plain-text.ts';
import { packagePath } from '../../system/package-path.ts';
import { type AddCommand, commandWith, requestOf } from '../command.ts';
import { print } from '../output.ts';
import { widthOf } from '../progress/lines.ts';

export const addScenariosCommand: AddCommand = (program) => {
  commandWith(program, 'scenarios', 'list the scenarios', SERVE)
    .option('--json', 'print an array of objects')
    .action(async (flags: { readonly json?: boolean }) => {
      const { options } = await openProject('the flags', SERVE, requestOf(SERVE, flags));
      const scenarios = await knownScenarios(options.scenarioFiles);
      const entries = scenarios.map((each) => ({
        id: each.id,
        description: each.description ?? '',
        ...sizeOf(each),
      }));
      if (flags.json) return print(JSON.stringify(entries, null, 2));
      const row = (id: string, numbers: readonly (string | number)[], description: string): void => {
        const cells = [
          id.padEnd(widthOf(entries)),
          ...numbers.map((cell) => String(cell).padStart(6)),
          description,
        ];
        print(plainText(cells.join('  ')).trimEnd());
      };
      row('Id', ['Chunks', 'Calls', 'Time'], 'Description');
      for (const { id, chunkCount, toolCallCount, durationMs, description } of entries)
        row(id, [chunkCount, toolCallCount, `${(durationMs / 1000).toFixed(1)} s`], description);
    });
};

export const addSkillCommand: AddCommand = (program) => {
  program
    .command('skill')
    .description('print the skill for coding agents, to save as chatrig/SKILL.md among theirs')
    .action(() => print(readFileSync(packagePath('.github/skills/chatrig/SKILL.md'), 'utf8').trimEnd()));
};

export async function checkList(request: CheckRequest, asJson = false): Promise<string> {
  const project = await openProject('the flags', CHECK, request);
  const marks = new Map(Object.entries(project.config.checks ?? {}));
  const entries = (await knownChecks(project)).map(({ id, title }) => ({
    id,
    title,
    state: marks.get(id) ?? 'on',
  }));
  if (asJson) return JSON.stringify(entries, null, 2);
  const lines = entries.map(
    ({ id, title, state }) =>
      `${id.padEnd(widthOf(entries))}  ${state === 'on' ? '' : `(${state}) `}${oneLine(title)}`,
  );
  return lines.join('\n');
}
