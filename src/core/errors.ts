/**
 * - `usage`: a flag or argument is wrong.
 * - `input`: a config, scenario or result file is wrong.
 * - `output`: results cannot be written.
 * - `install`: a build or a tool it needs could not be obtained.
 * - `host`: the UI under test crashed, hung or did not do what the script says.
 * - `interrupted`: the user stopped the run.
 */
export type ErrorCode = 'usage' | 'input' | 'output' | 'install' | 'host' | 'interrupted';

export interface ErrorDetails {
  /** What the user can do about it. */
  readonly hint?: string;
  /** The last lines that the failing program wrote. */
  readonly log?: string;
  readonly cause?: unknown;
}

/** Every failure that chatrig expects. The message names the cause; the hint names the remedy. */
export class ChatrigError extends Error {
  override readonly name = 'ChatrigError';
  readonly code: ErrorCode;
  readonly hint: string | undefined;
  readonly log: string | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.code = code;
    this.hint = details.hint;
    this.log = details.log;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Undefined if it throws. */
export function attempt<Value>(get: () => Value): Value | undefined {
  try {
    return get();
  } catch {
    return undefined;
  }
}

/** A failure of the thing under test, as opposed to bad input or a fault of the harness. */
export function isHostFailure(error: unknown): error is ChatrigError {
  return error instanceof ChatrigError && error.code === 'host';
}

class HostFailure extends ChatrigError {
  constructor(message: string, details?: ErrorDetails) {
    super('host', message, details);
  }
}

/** The app hung or crashed, or its server ended. */
export class AppDied extends HostFailure {}

/** The app is alive, but does not show what it should. */
export class ReplyNotShown extends HostFailure {}

/** A launch's first message did not reach the mock. It may have reached a provider, so no other may follow. */
export class NeverAsked extends HostFailure {
  constructor(seen: string, details: ErrorDetails = {}) {
    const hint = [
      'The message may have gone to a real provider and been billed, so no other was sent. Check that the app is pointed at the mock.',
      details.hint,
    ];
    super(`The app never asked the mock. ${seen}`.trim(), {
      ...details,
      hint: hint.filter(Boolean).join('\n'),
    });
  }
}
