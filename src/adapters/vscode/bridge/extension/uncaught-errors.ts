import { realpathSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import * as vscode from 'vscode';
import type { GivenExtension } from '../protocol.ts';

/** After a second VS Code handles a rejection itself, to log it. */
const HANDLED_WITHIN_MS = 900;

/** From now on, notes what these extensions throw or reject with and nobody catches. Gives the messages so far. */
export function watchUncaughtErrors(given: readonly GivenExtension[]): () => string[] {
  const folders = given
    .flatMap(({ id }) => vscode.extensions.getExtension(id)?.extensionPath ?? [])
    .flatMap((folder) => [folder, realpathSync(folder)])
    .flatMap((folder) => [folder, pathToFileURL(folder).href]);
  const errors = new Map<unknown, { message: string; atMs: number }>();
  const note = (key: unknown, thrown: unknown): void => {
    // All extensions share this process, and only a stack tells whose an error is.
    const stack = thrown instanceof Error ? (thrown.stack ?? '').toLowerCase() : '';
    if (folders.some((folder) => stack.includes(folder.toLowerCase())))
      errors.set(key, { message: String(thrown).split('\n')[0] ?? '', atMs: performance.now() });
  };
  process.on('uncaughtExceptionMonitor', (error) => note(error, error));
  process.on('unhandledRejection', (reason, promise) => note(promise, reason));
  process.on('rejectionHandled', (promise) => {
    if (performance.now() - (errors.get(promise)?.atMs ?? 0) < HANDLED_WITHIN_MS) errors.delete(promise);
  });
  return () => [...errors.values()].map(({ message }) => message);
}
