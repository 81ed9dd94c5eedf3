import { ChatrigError, messageOf } from '../errors.ts';
import type { Screen } from '../ports/host-driver.ts';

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

/** Adds what the host shows and has logged. */
export async function failureOnScreen(
  error: unknown,
  screen: Screen,
  outDir: string,
  screenshot: string,
): Promise<Failure> {
  const saved = await screen.saveScreenshot(`${outDir}/${screenshot}`);
  return { ...failureOf(error), log: screen.recentLog(), screenshot: saved ? screenshot : undefined };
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
