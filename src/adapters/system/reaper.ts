import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ProcessTree } from './process-tree.mjs';

export type Remains = { readonly tree: ProcessTree } | { readonly folder: string };

const remains = new Set<Remains>();
let reaper: ChildProcess | undefined;

/**
 * Has a process tree ended, or a folder removed, should this process end first, even by SIGKILL.
 * Call the returned function once that is no longer needed.
 */
export function reapOnExit(item: Remains): () => void {
  remains.add(item);
  tellReaper();
  return () => {
    if (remains.delete(item)) tellReaper();
  };
}

function tellReaper(): void {
  reaper ??= startReaper();
  reaper.stdin?.write(`${JSON.stringify([...remains])}\n`);
  if (remains.size > 0) return;
  reaper.stdin?.end();
  reaper = undefined;
}

function startReaper(): ChildProcess {
  const child = spawn(process.execPath, [fileURLToPath(new URL('reaper-main.mjs', import.meta.url))], {
    cwd: parse(process.execPath).root,
    // NODE_OPTIONS, such as --inspect-brk, is meant for the harness alone.
    env: { ...process.env, NODE_OPTIONS: '', ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['pipe', 'ignore', 'ignore'],
    detached: true,
    windowsHide: true,
  });
  // If it dies, the next change starts another with the whole list.
  const forget = (): void => {
    if (reaper === child) reaper = undefined;
  };
  child.on('error', forget).on('exit', forget).unref();
  (child.stdin as Socket).on('error', forget).unref();
  return child;
}
