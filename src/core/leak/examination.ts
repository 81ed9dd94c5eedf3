import { ChatrigError } from '../errors.ts';
import { failureOf } from '../play/failure.ts';
import type { Clock } from '../ports/clock.ts';
import type { Host } from '../ports/host-driver.ts';
import type { HeapId } from '../ports/memory.ts';
import type { LeakFact, Phase } from './events.ts';
import { CONFIRMING_ROUNDS, findingOf } from './judge.ts';
import type { LeakLog } from './leak-log.ts';
import { isUndecided, MIN_CYCLES, type Series, seriesOf } from './suspicions.ts';
import { playRound, type Workload } from './workload.ts';

const SNAPSHOT_FOLDER = 'diagnostics';
/** Cycles beyond the fewest are started only this long. */
const EXTRA_CYCLES_MS = 120_000;
/** A little over the 30 s after which requests commonly time out. */
const REST_MS = 32_000;
const REST_STEP_MS = 4_000;

export interface ExaminationSetup {
  readonly host: Host;
  readonly workload: Workload;
  readonly clock: Clock;
  readonly log: LeakLog;
  readonly record: (fact: LeakFact) => Promise<void>;
  readonly outDir: string;
  readonly signal: AbortSignal | undefined;
}

/** Warms a host up, measures it, and follows up whatever looks like a leak. */
export class Examination {
  readonly #setup: ExaminationSetup;

  constructor(setup: ExaminationSetup) {
    this.#setup = setup;
  }

  async run(): Promise<void> {
    const { host, workload, log, record } = this.#setup;
    await this.#doing('warming up');
    await playRound(workload);
    await host.chat.reset();
    await record({ type: 'warmed-up', messagesInStep: workload.messagesInStep });
    await this.#measure();
    if (log.plan.mode.unit === 'message' && !log.resetReloads) {
      await host.chat.reset();
      await this.#census('new-chat', 0);
    }
    const suspected = seriesOf(log).filter(({ isSuspected }) => isSuspected);
    if (suspected.length === 0 && !log.plan.heapSnapshots) return;
    await this.#confirm(suspected);
    await this.#outwaitTimers();
  }

  async #measure(): Promise<void> {
    const { workload, clock, log } = this.#setup;
    const { count } = log.plan.mode;
    await this.#census('measured', 0);
    let step = 0;
    const takeStep = async (): Promise<void> => {
      await workload.playStep(step);
      step += 1;
      await this.#census('measured', step);
    };
    while (step < (count ?? MIN_CYCLES)) await takeStep();
    const deadlineMs = clock.now() + EXTRA_CYCLES_MS;
    while (count === undefined && clock.now() < deadlineMs && isUndecided(log)) await takeStep();
  }

  /** Snapshots disturb a heap, so they come after the measured steps, with rounds of their own between them. */
  async #confirm(suspected: readonly Series[]): Promise<void> {
    const { host, workload, log, record, outDir } = this.#setup;
    const { mode, heapSnapshots } = log.plan;
    // A new chat after each round keeps the history out of the snapshots, unless it frees what is looked for.
    const staysInChat = mode.unit === 'message' && (log.resetReloads || suspected.some(isFreedByNewChat));
    if (staysInChat) await playRound(workload);
    const heaps: readonly HeapId[] = host.memory.heaps.filter(
      (heap) => heapSnapshots || suspected.some(({ measure }) => measure.heap === heap),
    );
    await this.#doing('taking the first heap snapshots');
    const watch = await this.#orRecordFailure(host.memory.watchGrowth(heaps, `${outDir}/${SNAPSHOT_FOLDER}`));
    await this.#census('confirming', 0);
    for (let round = 1; round <= CONFIRMING_ROUNDS; round += 1) {
      await playRound(workload);
      if (!staysInChat) await host.chat.reset();
      await this.#census('confirming', round * workload.stepsInRound);
    }
    if (!watch) return;
    await this.#doing('taking the second heap snapshots, and comparing');
    const seen = await this.#orRecordFailure(watch.finish());
    if (!seen) return;
    const files = seen.files.map((file) => file.slice(outDir.length + 1));
    await record({ type: 'growth', steps: CONFIRMING_ROUNDS * workload.stepsInRound, ...seen, files });
  }

  /** A snapshot cannot tell a timer that will fire once and let go from one that runs for ever. */
  async #outwaitTimers(): Promise<void> {
    const { clock, log, signal } = this.#setup;
    const timers = log
      .all('growth')
      .flatMap(({ growth }) => growth)
      .filter(({ kind, owner, count }) => kind === 'timer' && owner === 'app' && count >= CONFIRMING_ROUNDS);
    const mayHoldLeak = (): boolean =>
      seriesOf(log).some(
        (series) =>
          findingOf(series, log) === 'leak' && timers.some(({ heap }) => heap === series.measure.heap),
      );
    if (!mayHoldLeak()) return;
    await this.#doing('waiting to see whether the pending timers end');
    const deadlineMs = clock.now() + REST_MS;
    do {
      await clock.sleepUntil(clock.now() + REST_STEP_MS, signal);
      await this.#census('rested', 0);
    } while (mayHoldLeak() && clock.now() < deadlineMs);
  }

  /** The slopes can do without snapshots. */
  async #orRecordFailure<T>(work: Promise<T>): Promise<T | undefined> {
    try {
      return await work;
    } catch (error) {
      if (this.#setup.signal?.aborted || !(error instanceof ChatrigError)) throw error;
      await this.#setup.record({ type: 'failed', ...failureOf(error) });
      return undefined;
    }
  }

  async #census(phase: Phase, step: number): Promise<void> {
    const { host, record } = this.#setup;
    await record({ type: 'census', phase, step, census: await host.memory.takeCensus() });
  }

  #doing(activity: string): Promise<void> {
    return this.#setup.record({ type: 'doing', activity });
  }
}

function isFreedByNewChat({ measure, trend, leftByNewChat = trend.total }: Series): boolean {
  return measure.rule === 'heap' && leftByNewChat < trend.total / 2;
}
