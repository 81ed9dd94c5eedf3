import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileNameOf } from '../../../core/play/failure.ts';
import type { PlannedPlay, Profile, ProfiledFunction, Recording } from '../../../core/ports/instruments.ts';
import { mask } from '../../system/secrets.ts';
import type { DevToolsLink } from './devtools-link.ts';
import { isAppFrame, profiledFunctions } from './profile-functions.ts';
import { ScriptResolver } from './script-resolver.ts';
import type { Targets } from './targets.ts';
import { startTrace, TIMELINE_CATEGORIES, type Trace } from './tracing.ts';

const FOR_DEVTOOLS = ['disabled-by-default-devtools.timeline', 'blink.user_timing'];
const SAMPLING_INTERVAL_US = 1_000;

/** A worker that is busy or asleep takes no command, and must not hold up the rest. */
const ANSWER_WITHIN_MS = 5_000;

export interface ProfiledThread {
  readonly id: string;
  readonly link: DevToolsLink;
}

/** Profiles every JavaScript thread of a host, and traces its page. */
export class Profiler {
  readonly #targets: Targets;
  readonly #threads: () => Promise<readonly ProfiledThread[]>;
  readonly #scripts = new WeakMap<DevToolsLink, ScriptResolver>();

  constructor(targets: Targets, threads: () => Promise<readonly ProfiledThread[]>) {
    this.#targets = targets;
    this.#threads = threads;
  }

  async start({ pathPrefix }: PlannedPlay): Promise<Recording<Profile>> {
    const started = await this.#onEach(await this.#threads(), async (thread) => {
      await thread.link.send('Profiler.enable');
      if (thread.link === this.#targets.extensionHost) await dropOptimizedCode(thread.link);
      await thread.link.send('Profiler.setSamplingInterval', { interval: SAMPLING_INTERVAL_US });
      await thread.link.send('Profiler.start');
      return thread;
    });
    const trace = await startTrace(this.#targets.page, {
      categories: [...TIMELINE_CATEGORIES, ...FOR_DEVTOOLS],
    });
    return { finish: () => this.#finish(started, trace, pathPrefix) };
  }

  async #finish(
    threads: readonly ProfiledThread[],
    trace: Trace,
    pathPrefix: string | undefined,
  ): Promise<Profile> {
    const stopped = await this.#onEach(threads, async (thread) => {
      const { profile } = await thread.link.send('Profiler.stop');
      await thread.link.send('Profiler.disable');
      return { ...thread, profile };
    });
    const files: string[] = [];
    if (pathPrefix === undefined) await trace.end(() => {});
    else {
      mkdirSync(dirname(pathPrefix), { recursive: true });
      for (const { id, profile } of stopped) {
        if (this.#mayEnd(id) && !profile.nodes.some(({ callFrame }) => isAppFrame(callFrame))) continue;
        const path = `${pathPrefix}-${fileNameOf(id)}.cpuprofile`;
        writeFileSync(path, JSON.stringify(profile, withMaskedUrls));
        files.push(path);
      }
      files.push(await saveTrace(trace, `${pathPrefix}-trace.json`));
    }
    const functions: ProfiledFunction[][] = [];
    for (const { id, link, profile } of stopped) {
      const scripts = this.#scripts.get(link) ?? new ScriptResolver(link);
      this.#scripts.set(link, scripts);
      const frames = profile.nodes.map(({ callFrame }) => callFrame).filter(isAppFrame);
      await scripts
        .load(frames)
        .catch((error: unknown) => (this.#mayEnd(id) ? undefined : Promise.reject(error)));
      // All workers are one thread here: a pool's take turns, and a script's name may change with each build.
      functions.push(profiledFunctions(profile, id.replace(/:.*/, ''), (frame) => scripts.resolve(frame)));
    }
    return { files, functions: functions.flat() };
  }

  /** Leaves out the workers and servers that end meanwhile, or do not answer. */
  async #onEach<T>(
    threads: readonly ProfiledThread[],
    work: (thread: ProfiledThread) => Promise<T>,
  ): Promise<T[]> {
    const results = threads.map((thread) => {
      const working = work(thread).then((result) => [result]);
      if (!this.#mayEnd(thread.id)) return working;
      return Promise.race([working.catch(() => []), sleep(ANSWER_WITHIN_MS, [], { ref: false })]);
    });
    return (await Promise.all(results)).flat();
  }

  /** A worker's or a server's id names its script or program. */
  #mayEnd(id: string): boolean {
    return id.includes(':');
  }
}

/**
 * Of code that was optimised before it started, the profiler does not know what was inlined, and gives
 * a hot function's time to its caller. Switching coverage on and off makes V8 start over.
 */
async function dropOptimizedCode(link: DevToolsLink): Promise<void> {
  await link.send('Profiler.startPreciseCoverage', {});
  await link.send('Profiler.stopPreciseCoverage');
}

function withMaskedUrls(_key: string, value: unknown): unknown {
  return typeof value === 'string' && value.includes('://') ? mask(value) : value;
}

async function saveTrace(trace: Trace, path: string): Promise<string> {
  const batches: string[] = [];
  await trace.end((events) => {
    if (events.length > 0) batches.push(JSON.stringify(events, withMaskedUrls).slice(1, -1));
  });
  // In pieces: a long trace is past the longest string that V8 can hold.
  const file = openSync(path, 'w');
  try {
    writeFileSync(file, '{"traceEvents":[');
    for (const [index, batch] of batches.entries()) writeFileSync(file, index === 0 ? batch : `,\n${batch}`);
    writeFileSync(file, ']}\n');
  } finally {
    closeSync(file);
  }
  return path;
}
