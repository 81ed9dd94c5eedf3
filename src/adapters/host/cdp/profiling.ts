import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Profiling } from '../../../core/ports/host-driver.ts';
import type { Targets } from './targets.ts';
import { startTrace, TIMELINE_CATEGORIES, type Trace } from './tracing.ts';

const SAMPLING_INTERVAL_US = 500;

/** A CPU profile of every heap's thread, and a trace of the page. */
export async function startProfiling(targets: Targets): Promise<Profiling> {
  for (const link of targets.heaps.values()) {
    await link.send('Profiler.enable');
    await link.send('Profiler.setSamplingInterval', { interval: SAMPLING_INTERVAL_US });
    await link.send('Profiler.start');
  }
  const trace = await startTrace(targets.page, [...TIMELINE_CATEGORIES, 'blink.user_timing']);
  return {
    async save(pathPrefix) {
      mkdirSync(dirname(pathPrefix), { recursive: true });
      const files: string[] = [];
      for (const [heap, link] of targets.heaps) {
        const { profile } = await link.send('Profiler.stop');
        await link.send('Profiler.disable');
        const path = `${pathPrefix}-${heap}.cpuprofile`;
        writeFileSync(path, JSON.stringify(profile));
        files.push(path);
      }
      return { files: [...files, await saveTrace(trace, `${pathPrefix}-trace.json`)] };
    },
  };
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
