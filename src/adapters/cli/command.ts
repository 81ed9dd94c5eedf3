import type { Command } from 'commander';

export const EXIT = { ok: 0, found: 1, usage: 2, couldNotMeasure: 3, interrupted: 130 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

export interface CommandContext {
  /** Aborts at Ctrl+C or a request to terminate. */
  readonly signal: AbortSignal;
  exitWith(code: ExitCode): void;
}

/** Adds one command to the program. */
export type AddCommand = (program: Command, context: CommandContext) => void;
