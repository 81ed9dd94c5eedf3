#!/usr/bin/env node
import { inspect } from 'node:util';
import { ChatrigError, type ErrorCode, messageOf } from '../../core/errors.ts';
import { maskOutput, noteSecrets } from '../system/secrets.ts';
import { EXIT, type ExitCode, tell } from './output.ts';

const EXIT_BY_ERROR: Record<ErrorCode, ExitCode> = {
  usage: EXIT.usage,
  input: EXIT.usage,
  output: EXIT.usage,
  install: EXIT.couldNotMeasure,
  host: EXIT.couldNotMeasure,
  interrupted: EXIT.interrupted,
};

const DISK_ERRORS = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EROFS', 'EACCES'];

noteSecrets(process.argv.slice(2));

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
  const known = asKnown(error);
  const verbose = process.argv.includes('--verbose');
  tell(`chatrig: ${maskOutput(messageOf(error))}`);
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

/** A disk can fail under any call, so its errors are recognised here, where they all arrive. */
function asKnown(error: unknown): ChatrigError | undefined {
  if (error instanceof ChatrigError) return error;
  if (!DISK_ERRORS.includes((error as NodeJS.ErrnoException | undefined)?.code ?? '')) return undefined;
  return new ChatrigError('output', messageOf(error), {
    hint: 'Check that the disk has room, and that you may use that path.',
  });
}

function exitWith(code: ExitCode): void {
  process.exitCode = code;
}

try {
  // Loaded only now, so that a missing package does not end in Node's exit code either.
  const { runProgram } = await import('./program.ts').catch((cause: unknown) => {
    const message = `It is not fully installed: ${messageOf(cause).split('\n')[0]}`;
    throw new ChatrigError('install', message, { hint: 'Install chatrig again.', cause });
  });
  await runProgram({ signal: stop.signal, exitWith });
} catch (error) {
  exitWith(explain(error));
}
