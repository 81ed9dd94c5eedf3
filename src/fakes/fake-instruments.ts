import { mayEnd } from '../core/observe/rest.ts';
import type { Clock } from '../core/ports/clock.ts';
import type { CpuRecord, Instrument, Instruments, Span } from '../core/ports/instruments.ts';
import type { AppProcess } from '../core/ports/processes.ts';
import { sum } from '../core/stats/descriptive.ts';
import type { Rendering } from './fake-rendering.ts';

export interface FakeApp {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  readonly processes: readonly AppProcess[];
  readonly readyMs: number;
  /** Those since the recording or profile began. */
  replies(): readonly (Rendering & { readonly span: Span })[];
}

const READ_EVERY_MS = 100;

/** Records what the fake host's replies did, as the real instruments do for a real one. */
export function fakeInstruments(app: FakeApp): Instruments {
  const giving =
    <Data>(finish: () => Promise<Data> | Data): Instrument<Data> =>
    async () => ({ finish: async () => finish() });
  return {
    cpu: giving(() => recordUntilRest(app)),
    wire: giving(() => app.replies().flatMap(({ traffic }) => traffic)),
    errors: giving(() => app.replies().flatMap(({ errors }) => errors)),
    load: giving(() => ({ readyMs: app.readyMs })),
    transcript: giving(() => ({ views: [app.replies().at(-1)?.text ?? ''] })),
  };
}

async function recordUntilRest(app: FakeApp): Promise<CpuRecord> {
  const overAtMs = app.clock.now();
  const bursts = app.replies().flatMap((reply) => reply.bursts);
  const readAtMs: number[] = [];
  const processes = app.processes.map((process) => ({ ...process, cpuMs: [] as number[] }));
  const read = (atMs: number): void => {
    readAtMs.push(atMs);
    for (const { role, cpuMs } of processes) {
      const used = bursts
        .filter((burst) => burst.role === role && burst.startMs < atMs)
        .map(({ startMs, endMs, share }) => share * (Math.min(atMs, endMs) - startMs));
      cpuMs.push(sum(used));
    }
  };
  for (const { span } of app.replies()) read(span.startMs);
  const record = { readAtMs, processes, hasWorkersApart: true };
  for (let atMs = overAtMs; !mayEnd(record, overAtMs); atMs += READ_EVERY_MS) read(atMs);
  await app.clock.sleepUntil(readAtMs.at(-1) ?? overAtMs, app.signal);
  return record;
}
