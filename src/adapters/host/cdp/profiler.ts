import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { HeapId, Profile, ProfiledFunction, Profiling } from '../../../core/ports/host-driver.ts';
import type { DevToolsLink } from './devtools-link.ts';
import { isAppFrame, profiledFunctions } from './profile-functions.ts';
import { ScriptResolver } from './script-resolver.ts';
import type { Targets } from './targets.ts';
import { startTrace, TIMELINE_CATEGORIES, type Trace } from './tracing.ts';

const FOR_DEVTOOLS = ['disabled-by-default-devtools.timeline', 'blink.user_timing'];
const SAMPLING_INTERVAL_US = 1_000;

/** Profiles every JavaScript thread of a host, and traces its page. */
export class Profiler {
  readonly #targets: Targets;
  readonly #threads: readonly { thread: HeapId; link: DevToolsLink; scripts: ScriptResolver }[];

  constructor(targets: Targets) {
    this.#targets = targets;
    this.#threads = [...targets.heaps].map(([thread, link]) => ({
      thread,
      link,
      scripts: new ScriptResolver(link),
    }));
  }

  async start(): Promise<Profiling> {
    for (const { link } of this.#threads) {
      await link.send('Profiler.enable');
      await link.send('Profiler.setSamplingInterval', { interval: SAMPLING_INTERVAL_US });
      await link.send('Profiler.start');
    }
    const trace = await startTrace(this.#targets.page, {
      categories: [...TIMELINE_CATEGORIES, ...FOR_DEVTOOLS],
    });
    return { finish: (pathPrefix) => this.#finish(trace, pathPrefix) };
  }

  async #finish(trace: Trace, pathPrefix: string | undefined): Promise<Profile> {
    const stopped = await Promise.all(
      this.#threads.map(async (each) => {
        const { profile } = await each.link.send('Profiler.stop');
        await each.link.send('Profiler.disable');
        return { ...each, profile };
      }),
    );
    const files: string[] = [];
    if (pathPrefix === undefined) await trace.end(() => {});
    else {
      mkdirSync(dirname(pathPrefix), { recursive: true });
      for (const { thread, profile } of stopped) {
        files.push(`${pathPrefix}-${thread}.cpuprofile`);
        writeFileSync(`${pathPrefix}-${thread}.cpuprofile`, JSON.stringify(profile));
      }
      files.push(await saveTrace(trace, `${pathPrefix}-trace.json`));
    }
    const functions: ProfiledFunction[][] = [];
    for (const { thread, profile, scripts } of stopped) {
      await scripts.load(profile.nodes.map(({ callFrame }) => callFrame).filter(isAppFrame));
      functions.push(profiledFunctions(profile, thread, (frame) => scripts.resolve(frame)));
    }
    return { files, functions: functions.flat() };
  }
}

async function saveTrace(trace: Trace, path: string): Promise<string> {
  const batches: string[] = [];
  await trace.end((events) => {
    if (events.length > 0) batches.push(JSON.stringify(events).slice(1, -1));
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
