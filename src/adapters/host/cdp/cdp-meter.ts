import { ChatrigError } from '../../../core/errors.ts';
import { readingsFrom } from '../../../core/metrics/readings.ts';
import type { Meter, Profiling, Recording, RecordingOptions, Span } from '../../../core/ports/host-driver.ts';
import type { MainThreadTrace } from '../../../core/ports/instruments.ts';
import type { CrashWatcher } from '../crash-watcher.ts';
import { CLOCK_MARK } from '../in-page/protocol.ts';
import type { ProbeLink } from '../probe-link.ts';
import { essentialsOf, mainThreadTrace } from './main-thread-trace.ts';
import { type ProfiledThread, Profiler } from './profiler.ts';
import { sampleTraceConfig } from './sample-trace-config.ts';
import type { Targets } from './targets.ts';
import { startTrace, type Trace, type TraceEvent } from './tracing.ts';

/** Reading the trace of a reply that ran for minutes takes a while. */
const READ_TIMEOUT_MS = 300_000;

/** Traces and profiles a host through DevTools. */
export class CdpMeter implements Meter {
  readonly #targets: Targets;
  readonly #watcher: CrashWatcher;
  readonly #profiler: Profiler;
  readonly #probe: () => Promise<ProbeLink>;

  constructor(
    targets: Targets,
    watcher: CrashWatcher,
    probe: () => Promise<ProbeLink>,
    threads: () => Promise<readonly ProfiledThread[]>,
  ) {
    this.#targets = targets;
    this.#watcher = watcher;
    this.#probe = probe;
    this.#profiler = new Profiler(targets, threads);
  }

  record({ keystrokes = false }: RecordingOptions = {}): Promise<Recording> {
    return this.#watcher.guard('starting a trace', async () => {
      const probe = await this.#probe();
      await probe.call('startNotingReads');
      // Only its arguments tell a key's event from any other.
      const perfettoConfig = sampleTraceConfig({ withArguments: keystrokes });
      const trace = await startTrace(this.#targets.page, { perfettoConfig });
      const finishAsTrace = (spans: readonly Span[]): Promise<MainThreadTrace> =>
        this.#watcher.guard('ending its trace', () => read(trace, probe, spans), READ_TIMEOUT_MS);
      return {
        finishAsTrace,
        finish: async (spans) =>
          spans.length > 0
            ? readingsFrom('trace', await finishAsTrace(spans))
            : this.#watcher.guard('ending its trace', () => trace.end(() => {}).then(() => ({}))),
      };
    });
  }

  async profile(): Promise<Profiling> {
    const profiling = await this.#watcher.guard('starting the profiler', () => this.#profiler.start());
    return {
      finish: (pathPrefix) =>
        this.#watcher.guard('saving its profile', () => profiling.finish(pathPrefix), READ_TIMEOUT_MS),
    };
  }
}

async function read(trace: Trace, probe: ProbeLink, spans: readonly Span[]): Promise<MainThreadTrace> {
  // One event that both clocks saw ties the trace to the spans, and shows which thread is the chat's.
  const { stampedAtMs, readsAtMs } = await probe.call('stampTrace');
  let stamp: TraceEvent | undefined;
  const kept: TraceEvent[] = [];
  await trace.end((events) => {
    for (const event of events) {
      if (event.name === CLOCK_MARK && event.ts > (stamp?.ts ?? 0)) stamp = event;
      const essentials = essentialsOf(event);
      if (essentials) kept.push(essentials);
    }
  });
  if (!stamp) throw new ChatrigError('host', "The trace does not cover the chat's thread.");
  const { pid, tid, ts } = stamp;
  const onTrace = (atMs: number): number => ts + (atMs - probe.onClock(stampedAtMs)) * 1000;
  return mainThreadTrace(
    kept.filter((event) => event.pid === pid && event.tid === tid),
    spans.map(({ startMs, endMs }) => ({ start: onTrace(startMs), end: onTrace(endMs) })),
    readsAtMs.map((atMs) => onTrace(probe.onClock(atMs))),
  );
}
