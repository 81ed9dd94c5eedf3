import { mayEnd } from '../core/observe/rest.ts';
import type { CpuRecord, Instrument, Instruments, PlannedPlay } from '../core/ports/instruments.ts';
import type { AppProcess } from '../core/ports/processes.ts';
import { sum } from '../core/stats/descriptive.ts';
import type { FakeApp, FakeChat } from './fake-chat.ts';
import type { Rendering } from './fake-rendering.ts';
import { watchFakeReply } from './fake-reply-watch.ts';

const READ_EVERY_MS = 100;
const PROCESSES: readonly AppProcess[] = [
  { id: 'renderer', role: 'page', label: 'the page' },
  { id: 'worker', role: 'worker', label: 'the worker fake-chat.ts' },
  { id: 'extensionHost', role: 'extensionHost', label: 'the extension host' },
  { id: 'server', role: 'server', label: 'the server' },
];

/** Records what the fake's replies did, as the real instruments do for a real host. `files` gets what they would write. */
export function fakeInstruments(
  chat: FakeChat,
  app: FakeApp,
  readyMs: number,
  files: Set<string>,
): Instruments {
  const giving =
    <Data>(finish: (replies: Rendering[], planned: PlannedPlay) => Promise<Data> | Data): Instrument<Data> =>
    async (planned) => ({
      async finish() {
        app.life.signal.throwIfAborted();
        return finish(
          chat.ended.flatMap(({ rendering }) => rendering ?? []),
          planned,
        );
      },
    });
  const trace = giving((replies) => ({
    cpuMs: sum(replies.map(({ mainThreadCpuMs }) => mainThreadCpuMs)),
    work: replies.flatMap(({ work }) => work),
  }));
  const profile = giving((replies, { pathPrefix }) => {
    const names = [...app.memory.heaps.map((heap) => `${heap}.cpuprofile`), 'trace.json'];
    const written = pathPrefix === undefined ? [] : names.map((name) => `${pathPrefix}-${name}`);
    for (const file of written) files.add(file);
    return { files: written, functions: replies.flatMap(({ functions }) => functions) };
  });
  return {
    reply: async (options) => watchFakeReply(chat, app, options),
    async trace(planned) {
      [chat.ended, chat.isTraced] = [[], true];
      const release = (): void => {
        chat.isTraced = false;
      };
      return { ...(await trace(planned)), release };
    },
    profile(planned) {
      chat.ended = [];
      return profile(planned);
    },
    counts(planned) {
      chat.isTraced = false;
      return giving(
        (replies) => replies.at(-1)?.counts ?? { callCount: 0, domChangeCount: 0, functions: [] },
      )(planned);
    },
    cpu: giving((replies) => recordUntilRest(app, replies)),
    wire: giving((replies) => replies.flatMap(({ traffic }) => traffic)),
    errors: giving((replies) => replies.flatMap(({ errors }) => errors)),
    load: giving(() => ({ readyMs })),
    transcript: giving((replies) => ({ views: [replies.at(-1)?.text ?? ''] })),
  };
}

async function recordUntilRest(
  { clock, profile, life }: FakeApp,
  replies: readonly Rendering[],
): Promise<CpuRecord> {
  const overAtMs = clock.now();
  const bursts = replies.flatMap((reply) => reply.bursts);
  const lacking = [!profile.isVsCode && 'extensionHost', !profile.hasServer && 'server'];
  const readAtMs: number[] = [];
  const processes = PROCESSES.filter(({ id }) => !lacking.includes(id)).map((process) => ({
    ...process,
    cpuMs: [] as number[],
  }));
  const read = (atMs: number): void => {
    readAtMs.push(atMs);
    for (const { role, cpuMs } of processes) {
      const used = bursts
        .filter((burst) => burst.role === role && burst.startMs < atMs)
        .map(({ startMs, endMs, share }) => share * (Math.min(atMs, endMs) - startMs));
      cpuMs.push(sum(used));
    }
  };
  for (const { span } of replies) read(span.startMs);
  const record = { readAtMs, processes, hasWorkersApart: true };
  for (let atMs = overAtMs; !mayEnd(record, overAtMs); atMs += READ_EVERY_MS) read(atMs);
  await clock.sleepUntil(readAtMs.at(-1) ?? overAtMs, life.signal);
  return record;
}
