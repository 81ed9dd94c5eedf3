import { spawn as nodeSpawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import crossSpawn from 'cross-spawn';
import { ChatrigError, type ErrorCode } from '../../core/errors.ts';
import { OwnedTree } from './owned-tree.ts';
import { RecentLog } from './recent-log.ts';

export interface ChildOptions {
  /** What messages and the log call it. */
  readonly name: string;
  readonly command: string;
  readonly args?: readonly string[];
  /** Treats `command` as a line for the system's shell. */
  readonly shell?: boolean;
  readonly cwd?: string;
  /** The whole environment; by default the harness's own. */
  readonly env?: NodeJS.ProcessEnv;
  /** Written to its standard input. */
  readonly input?: string;
  readonly log?: RecentLog;
  readonly onLine?: (line: string, stream: 'stdout' | 'stderr') => void;
  /** On Windows, lets it show windows. */
  readonly graphical?: boolean;
  /** Opens its descriptors 3 and 4, as `pipes`. */
  readonly withPipes?: boolean;
  /** How long it gets to tidy up after SIGTERM, before it is killed. */
  readonly graceMs?: number;
  /** Ends it. */
  readonly signal?: AbortSignal;
}

export interface Exit {
  readonly ok: boolean;
  /** Such as "exited with code 1". */
  readonly how: string;
}

export interface Child {
  readonly name: string;
  readonly pid: number | undefined;
  readonly pipes: readonly Duplex[];
  /** Its own id and those of all that it started, while they run. */
  pids(): Promise<number[]>;
  /** Settles when it has ended, along with all that it started. */
  readonly exited: Promise<Exit>;
  /** Kills it and all that it started, even if they are stopped or hung. Safe to call twice. */
  end(): Promise<void>;
}

const LAST_OUTPUT_WAIT_MS = 1000;

/** Starts a program: off Windows in a group of its own, which Ctrl+C in the terminal does not reach. */
export function startChild(options: ChildOptions): Child {
  const { name, log, signal, graceMs } = options;
  signal?.throwIfAborted();
  const tree = new OwnedTree();
  // cross-spawn finds Windows' `.cmd` programs, but would take a shell's exit code 1 for a missing program.
  const spawn = options.shell ? nodeSpawn : crossSpawn;
  const child = spawn(options.command, [...(options.args ?? [])], {
    cwd: options.cwd,
    env: { ...(options.env ?? process.env), ...tree.env },
    shell: options.shell,
    stdio: [
      options.input === undefined ? 'ignore' : 'pipe',
      ...Array<'pipe'>(options.withPipes ? 4 : 2).fill('pipe'),
    ],
    // On Windows it would get a console of its own, to which a script's output is lost.
    detached: process.platform !== 'win32',
    windowsHide: !options.graphical,
  });
  tree.setRoot(child.pid);
  // For a program that is missing on Windows, cross-spawn gives an error in place of its shell's exit.
  for (const ending of ['exit', 'error']) child.on(ending, () => tree.noteRootEnded());
  // A program that ends without reading it all is judged by its exit.
  child.stdin?.on('error', () => {}).end(options.input);
  for (const stream of ['stdout', 'stderr'] as const) {
    const input = child[stream];
    if (!input) continue;
    createInterface({ input }).on('line', (line) => {
      log?.add(name, line);
      options.onLine?.(line, stream);
    });
  }

  // A failure to end it is reported through `exited`.
  const onAbort = (): void => void tree.end(graceMs).catch(() => {});
  signal?.addEventListener('abort', onAbort);
  const closed = new Promise((resolve) => child.on('close', resolve));
  const exited = new Promise<Exit>((resolve) => {
    child.on('error', (error) => resolve({ ok: false, how: `could not be started (${error.message})` }));
    child.on('exit', (code, killer) =>
      resolve({ ok: code === 0, how: killer ? `was ended by ${killer}` : `exited with code ${code}` }),
    );
  }).then(async (exit) => {
    signal?.removeEventListener('abort', onAbort);
    await tree.end();
    await Promise.race([closed, sleep(LAST_OUTPUT_WAIT_MS, undefined, { ref: false })]);
    child.stdout?.destroy();
    child.stderr?.destroy();
    log?.add(name, exit.how);
    return exit;
  });
  exited.catch(() => {});

  return {
    name,
    pid: child.pid,
    pipes: child.stdio.slice(3) as Duplex[],
    pids: () => tree.pids(),
    exited,
    async end() {
      await tree.end(graceMs);
      await exited;
    },
  };
}

export interface RunOptions extends Omit<ChildOptions, 'log'> {
  /** The error to raise if it fails. */
  readonly failure?: { readonly code?: ErrorCode; readonly hint?: string };
}

/** Runs a program to its end and gives its standard output. */
export async function runChild(options: RunOptions): Promise<string> {
  const log = new RecentLog(20);
  const output: string[] = [];
  const { ok, how } = await startChild({
    ...options,
    log,
    onLine(line, stream) {
      if (stream === 'stdout') output.push(line);
      options.onLine?.(line, stream);
    },
  }).exited;
  options.signal?.throwIfAborted();
  if (ok) return output.join('\n');
  const { code = 'install', hint } = options.failure ?? {};
  throw new ChatrigError(code, `${options.name} ${how}.`, { hint, log: log.toString() });
}
