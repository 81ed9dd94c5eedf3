import { type Command, Option } from 'commander';
import { type OptionTable, type RequestOf, requestOfFlags } from '../config/option.ts';
import { type ExitCode, tell } from './output.ts';

export interface CommandContext {
  /** Aborts at Ctrl+C or a request to terminate. */
  readonly signal: AbortSignal;
  exitWith(code: ExitCode): void;
}

/** Adds commands to the program. */
export type AddCommand = (program: Command, context: CommandContext) => void;

/** A new command with the flags of these options. */
export function commandWith(parent: Command, name: string, description: string, table: OptionTable): Command {
  const command = parent.command(name).description(description);
  for (const { flag, help, parse, conflicts = '' } of Object.values(table)) {
    if (flag === undefined) continue;
    const option = new Option(flag, help).conflicts(conflicts);
    command.addOption(parse ? option.argParser(parse as (text: string) => unknown) : option);
  }
  return command.option('--verbose', 'show more detail, and stack traces');
}

/** The library's request for these flags. The working folder's config applies unasked, except to a run that has its own. */
export function requestOf<Table extends OptionTable>(
  table: Table,
  flags: object,
  signal?: AbortSignal,
): RequestOf<Table> {
  const unasked = Object.entries({ config: 'resume' in flags ? undefined : true, onStatus: tell, signal });
  return { ...Object.fromEntries(unasked.filter(([key]) => key in table)), ...requestOfFlags(table, flags) };
}
