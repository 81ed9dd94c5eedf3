import { ChatrigError, isHostFailure, messageOf } from '../errors.ts';
import type { Host } from '../ports/host-driver.ts';

/** A failure as a run's log keeps it. */
export interface Failure {
  readonly cause: string;
  readonly hint?: string;
  readonly log?: string;
  /** Relative to the run's folder. */
  readonly screenshot?: string;
}

export function failureOf(error: unknown): Failure {
  const known = error instanceof ChatrigError ? error : undefined;
  return { cause: messageOf(error), hint: known?.hint, log: known?.log };
}

/** A host's failure with its log, and with a screenshot if there is a path for one. Any other error stays as it is. */
export async function withEvidence(
  error: unknown,
  host: Pick<Host, 'saveScreenshot' | 'recentLog'>,
  path: string | undefined,
): Promise<unknown> {
  if (!isHostFailure(error)) return error;
  const isSaved = path !== undefined && (await host.saveScreenshot?.(path));
  const hint = [error.hint, isSaved && `Screenshot: ${path}`].filter(Boolean).join('\n') || undefined;
  return new ChatrigError('host', error.message, { hint, log: host.recentLog?.(), cause: error });
}

/** A scenario's id or a build's label as part of a file name. */
export function fileNameOf(text: string): string {
  return (
    text
      .replace(/[^\p{L}\p{N}@.~-]+/gu, '_')
      .replace(/^[_.]+|[_.]+$/g, '')
      .slice(-80) || '_'
  );
}
