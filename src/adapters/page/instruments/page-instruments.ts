import type { Page } from 'playwright';
import type { Instrument, Instruments, LoadRecord, Traffic } from '../../../core/ports/instruments.ts';
import type { Limit } from '../../../core/progress.ts';
import { Profiler } from '../cdp/profiler.ts';
import type { Targets } from '../cdp/targets.ts';
import type { ChatPage } from '../chat-actions.ts';
import type { HostProcesses } from '../processes/host-processes.ts';
import { countsInstrument } from './counts.ts';
import { cpuInstrument } from './cpu.ts';
import { errorsInstrument } from './errors.ts';
import { probeInstruments } from './probes.ts';
import { watchReply } from './reply.ts';
import { traceInstrument } from './trace.ts';
import { transcriptInstrument } from './transcript.ts';
import { extensionWireInstrument, networkInstrument } from './wire.ts';

/** Reading the trace of a reply that ran for minutes takes a while. */
const READ_TIMEOUT_MS = 300_000;
const THROTTLED = { unavailable: 'a throttled processor spins, so its time says nothing' };

interface InstrumentParts {
  readonly targets: Targets;
  readonly processes: HostProcesses;
  readonly load: LoadRecord;
  readonly isThrottled: boolean;
}

/** The instruments of a real host. None of them waits for ever on a host that hangs. */
export function pageInstruments(
  chat: ChatPage,
  { targets, processes, load, isThrottled }: InstrumentParts,
): Instruments {
  const { app, surface, progress } = chat;
  const guarded =
    <Data>(doing: string, start: Instrument<Data>, limit: Limit = 'task'): Instrument<Data> =>
    async (planned) => {
      const { finish, release } = await progress.guard(doing, () => start(planned));
      return {
        finish: (play) => progress.guard(doing, () => finish(play), limit),
        // The play's failure is the cause worth reporting, even if the host is also past this.
        async release() {
          const releasing = Promise.resolve(release?.()).catch(() => {});
          await progress.guard(doing, () => releasing).catch(() => {});
        },
      };
    };
  const profiler = new Profiler(targets, () => processes.scripts.list());
  const probes = probeInstruments(chat, targets);
  return {
    outline: guarded('showing the reply', probes.outline),
    layout: guarded('showing the chat', probes.layout),
    announcements: guarded('showing the chat', probes.announcements),
    loads: guarded('counting its traffic', probes.loads),
    reply: (options) => watchReply(chat, options),
    trace: guarded('giving its trace', traceInstrument(chat, targets.page), READ_TIMEOUT_MS),
    profile: guarded('giving its profile', (planned) => profiler.start(planned), READ_TIMEOUT_MS),
    counts: guarded('giving its counts', countsInstrument(surface, targets.chat), READ_TIMEOUT_MS),
    cpu: isThrottled
      ? async () => ({ finish: async () => THROTTLED })
      : guarded('coming to rest', cpuInstrument(processes, progress.clock)),
    wire: guarded('counting its traffic', wireInstrument(app.page, targets, processes)),
    errors: errorsInstrument(app.page),
    load: async () => ({ finish: async () => load }),
    transcript: guarded('showing the whole reply', transcriptInstrument(surface)),
  };
}

function wireInstrument(
  page: Page,
  targets: Targets,
  processes: HostProcesses,
): Instrument<readonly Traffic[]> {
  const ownFrame = targets.chat === targets.page ? [] : [targets.chat];
  if (!targets.extensionHost) {
    const workers = async () => (await processes.scripts.workers()).map(({ link }) => link);
    return networkInstrument(async () => [targets.page, ...ownFrame, ...(await workers())]);
  }
  const both = [extensionWireInstrument(page), networkInstrument(async () => ownFrame)];
  return async (planned) => {
    const recordings = await Promise.all(both.map((start) => start(planned)));
    return {
      finish: async (play) =>
        (await Promise.all(recordings.map((each) => each.finish(play)))).flat() as Traffic[],
      release: () => void recordings.map((each) => each.release?.()),
    };
  };
}
