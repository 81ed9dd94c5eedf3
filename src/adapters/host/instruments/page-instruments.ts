import type { Page } from 'playwright';
import type { Clock } from '../../../core/ports/clock.ts';
import type { Instrument, Instruments, LoadRecord, Traffic } from '../../../core/ports/instruments.ts';
import type { Targets } from '../cdp/targets.ts';
import type { CrashWatcher } from '../crash-watcher.ts';
import type { HostProcesses } from '../processes/host-processes.ts';
import { cpuInstrument } from './cpu.ts';
import { errorsInstrument } from './errors.ts';
import { type ReplyView, transcriptInstrument } from './transcript.ts';
import { extensionWireInstrument, networkInstrument } from './wire.ts';

export interface InstrumentParts {
  readonly page: Page;
  readonly targets: Targets;
  readonly processes: HostProcesses;
  readonly watcher: CrashWatcher;
  readonly clock: Clock;
  readonly view: ReplyView;
  readonly load: Instrument<LoadRecord>;
  readonly isThrottled: boolean;
}

/** The instruments of a real host. None of them waits for ever on a host that hangs. */
export function pageInstruments(parts: InstrumentParts): Instruments {
  const { page, processes, watcher, clock } = parts;
  const guarded =
    <Data>(doing: string, start: Instrument<Data>): Instrument<Data> =>
    async () => {
      const { finish, release } = await watcher.guard(doing, start);
      return {
        finish: (play) => watcher.guard(doing, () => finish(play), 4 * watcher.idleTimeoutMs),
        release,
      };
    };
  const throttled = { unavailable: 'a throttled processor spins, so its time says nothing' };
  return {
    cpu: parts.isThrottled
      ? async () => ({ finish: async () => throttled })
      : guarded('coming to rest', cpuInstrument(processes, clock)),
    wire: guarded('counting its traffic', wireInstrument(parts)),
    errors: errorsInstrument(page),
    load: parts.load,
    transcript: guarded('showing the whole reply', transcriptInstrument(parts.view)),
  };
}

function wireInstrument({ page, targets, processes }: InstrumentParts): Instrument<readonly Traffic[]> {
  const ownFrame = targets.chat === targets.page ? [] : [targets.chat];
  if (!targets.extensionHost) {
    const workers = async () => (await processes.scripts.workers()).map(({ link }) => link);
    return networkInstrument(async () => [targets.page, ...ownFrame, ...(await workers())]);
  }
  const both = [extensionWireInstrument(page), networkInstrument(async () => ownFrame)];
  return async () => {
    const tapes = await Promise.all(both.map((start) => start()));
    return {
      finish: async (play) => (await Promise.all(tapes.map((tape) => tape.finish(play)))).flat() as Traffic[],
      release: () => void tapes.map((tape) => tape.release?.()),
    };
  };
}
