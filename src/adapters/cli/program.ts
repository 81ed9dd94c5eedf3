import { Command, CommanderError } from 'commander';
import { packagePath } from '../system/package-path.ts';
import { readManifest } from '../system/read-manifest.ts';
import type { CommandContext } from './command.ts';
import { addScenariosCommand, addSkillCommand } from './commands/lists.ts';
import { addMockCommand } from './commands/mock.ts';
import { addRunCommands } from './commands/runs.ts';
import { addSetUpCommands } from './commands/set-up.ts';
import { addStoredRunCommands } from './commands/stored-runs.ts';
import { EXIT, tell } from './output.ts';

export const COMMANDS = [
  addRunCommands,
  addStoredRunCommands,
  addMockCommand,
  addScenariosCommand,
  addSetUpCommands,
  addSkillCommand,
];

/** Runs the command that the process's arguments name. */
export async function runProgram(context: CommandContext): Promise<void> {
  const program = new Command('chatrig')
    .description('A test rig for streaming AI chat UIs.')
    .version(readManifest(packagePath('package.json'))?.version ?? 'unknown')
    .showSuggestionAfterError()
    .configureOutput({ outputError: (text) => tell(text.trimEnd()) })
    .exitOverride();
  for (const add of COMMANDS) add(program, context);
  try {
    await program.parseAsync();
  } catch (error) {
    // Commander has printed its own message.
    if (!(error instanceof CommanderError)) throw error;
    context.exitWith(error.exitCode === 0 ? EXIT.ok : EXIT.usage);
  }
}
