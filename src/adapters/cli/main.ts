#!/usr/bin/env node
import { inspect } from 'node:util';
import { Command, CommanderError } from 'commander';
import { ChatrigError, type ErrorCode, messageOf } from '../../core/errors.ts';
import { packagePath } from '../system/package-path.ts';
import { readManifest } from '../system/read-manifest.ts';
import { EXIT, type ExitCode } from './command.ts';
import { COMMANDS } from './commands/index.ts';
import { tell } from './output.ts';

const EXIT_BY_ERROR: Record<ErrorCode, ExitCode> = {
  usage: EXIT.usage,
  input: EXIT.usage,
  output: EXIT.usage,
  install: EXIT.couldNotMeasure,
  host: EXIT.couldNotMeasure,
  interrupted: EXIT.interrupted,
};

const stop = new AbortController();
let stoppedAtMs = 0;
for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.on(name, () => {
    // npm passes a terminal's Ctrl+C on, so one key press can arrive twice.
    if (stop.signal.aborted && performance.now() - stoppedAtMs > 1000) process.exit(EXIT.interrupted);
    if (!stop.signal.aborted) stoppedAtMs = performance.now();
    stop.abort(new ChatrigError('interrupted', 'Interrupted.'));
  });
}
// A closed pipe, as after `| head`, must not end a run that still has files to write.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
// Node's own exit code for these is 1, which would read as a regression.
process.on('uncaughtException', (error) => process.exit(explain(error)));

function explain(error: unknown): ExitCode {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  const known = error instanceof ChatrigError ? error : undefined;
  const verbose = process.argv.includes('--verbose');
  tell(`chatrig: ${messageOf(error)}`);
  if (known?.hint) tell(known.hint);
  if (known?.log)
    tell(
      `Recent log:\n${known.log
        .split('\n')
        .slice(verbose ? 0 : -12)
        .join('\n')}`,
    );
  if (verbose) tell(inspect(error));
  else if (!known) tell('This was not expected. --verbose shows where it happened.');
  if (stop.signal.aborted) return EXIT.interrupted;
  return known ? EXIT_BY_ERROR[known.code] : EXIT.couldNotMeasure;
}

const program = new Command('chatrig')
  .description('A test rig for streaming AI chat UIs.')
  .version(readManifest(packagePath('package.json'))?.version ?? 'unknown')
  .showSuggestionAfterError()
  .exitOverride();
const exitWith = (code: ExitCode): void => {
  process.exitCode = code;
};
for (const add of COMMANDS) add(program, { signal: stop.signal, exitWith });
await program.parseAsync().catch((error: unknown) => exitWith(explain(error)));
