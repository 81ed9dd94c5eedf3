import { ChatrigError } from '../errors.ts';
import { failureOf } from '../play/failure.ts';
import type { LiveChat } from '../play/live-chat.ts';
import type { HeapId } from '../ports/memory.ts';
import type { LeakFact, Phase } from './events.ts';
import { CONFIRMING_ROUNDS, findingOf } from './judge.ts';
import type { LeakLog } from './leak-log.ts';
import { type Measure, unitOf } from './measure.ts';
import { isUndecided, MIN_CYCLES, type Series, seriesOf } from './suspicions.ts';
import { playRound, type Workload } from './workload.ts';

/** Of a role's workers or processes, those that grew the most are looked into. */
const MAX_HEAPS_A_MEASURE = 3;
const MIN_GAIN_MB = 0.1;
/** Cycles beyond the fewest are started only this long. */
const EXTRA_CYCLES_MS = 120_000;
/** A little over the 30 s after which requests commonly time out. */
const REST_MS = 32_000;
const REST_STEP_MS = 4_000;

export interface ExaminationSetup {
  readonly live: LiveChat;
  readonly workload: Workload;
  readonly log: LeakLog;
  readonly record: (fact: LeakFact) => Promise<void>;
  readonly outDir: string;
  /** Within `outDir`. */
  readonly snapshotFolder: string;
}

/** Measures a host that is warm, and follows up whatever looks like a leak. */
export class Examination {
  readonly #setup: ExaminationSetup;

  constructor(setup: ExaminationSetup) {
    this.#setup = setup;
  }

  async run(only?: string): Promise<void> {
    const { live, workload, log, record } = this.#setup;
    await live.reset();
    await record({ type: 'warmed-up', messagesInStep: workload.messagesInStep, only });
    await this.#measure();
    if (log.plan.mode.unit === 'message' && !log.resetReloads) {
      await live.reset();
      await this.#census('new-chat', 0);
    }
    const suspected = seriesOf(log).filter(({ isSuspected }) => isSuspected);
    const resident = suspected.filter(({ measure, overflows }) => measure.rule === 'resident' && !overflows);
    const others = suspected.filter(({ measure }) => measure.rule !== 'resident');
    if (resident.length > 0) {
      await this.#doing('seeing whether its memory goes on growing');
      await this.#playRounds('repeated', await this.#prepareRounds(resident));
      await this.#rest(({ measure }) => measure.rule === 'resident');
    }
    if (others.length === 0 && !log.plan.heapSnapshots) return;
    await this.#confirm(others);
    // A snapshot cannot tell a timer that will fire once and let go from one that runs for ever.
    const timers = log
      .all('growth')
      .flatMap(({ growth }) => growth)
      .filter(({ kind, owner, count }) => kind === 'timer' && owner === 'app' && count >= CONFIRMING_ROUNDS);
    await this.#rest(
      ({ measure }) =>
        measure.rule === 'processes' || timers.some(({ heap }) => measure.heaps.includes(heap)),
    );
  }

  async #measure(): Promise<void> {
    const { live, workload, log } = this.#setup;
    const { count } = log.plan.mode;
    await this.#census('measured', 0);
    let step = 0;
    const takeStep = async (): Promise<void> => {
      await workload.playStep(step);
      step += 1;
      await this.#census('measured', step);
    };
    const overflows = (): boolean => count === undefined && seriesOf(log).some((each) => each.overflows);
    while (step < (count ?? MIN_CYCLES) && !overflows()) await takeStep();
    const isLate = live.progress.deadline(EXTRA_CYCLES_MS);
    while (count === undefined && !isLate() && isUndecided(log)) await takeStep();
  }

  /** Snapshots disturb a heap, so they come after the measured steps, with rounds of their own between them. */
  async #confirm(suspected: readonly Series[]): Promise<void> {
    const { live, workload, record, outDir, snapshotFolder } = this.#setup;
    const staysInChat = await this.#prepareRounds(suspected);
    const heaps = this.#heapsToWatch(suspected);
    await this.#doing('taking the first heap snapshots');
    const watch = await this.#orRecordFailure(live.memory.watchGrowth(heaps, `${outDir}/${snapshotFolder}`));
    await this.#playRounds('confirming', staysInChat);
    if (!watch) return;
    await this.#doing('taking the second heap snapshots, and comparing');
    const seen = await this.#orRecordFailure(watch.finish());
    if (!seen) return;
    const files = seen.files.map((file) => file.slice(outDir.length + 1));
    await record({ type: 'growth', steps: CONFIRMING_ROUNDS * workload.stepsInRound, ...seen, files });
  }

  #heapsToWatch(suspected: readonly Series[]): HeapId[] {
    const { live, log } = this.#setup;
    const { heapSnapshots } = log.plan;
    const wanted = heapSnapshots ? seriesOf(log) : suspected;
    const lasting = live.memory.heaps.filter(
      (heap) => heapSnapshots || wanted.some(({ measure }) => measure.heaps.includes(heap)),
    );
    const grown = wanted.flatMap(({ measure }) => (measure.rule === 'heap' ? grownParts(measure, log) : []));
    return [...lasting, ...grown];
  }

  /** A new chat after each round keeps the history out, unless it frees what is looked for. Says if it does. */
  async #prepareRounds(suspected: readonly Series[]): Promise<boolean> {
    const { workload, log } = this.#setup;
    const staysInChat =
      log.plan.mode.unit === 'message' && (log.resetReloads || suspected.some(isFreedByNewChat));
    if (staysInChat) await playRound(workload);
    return staysInChat;
  }

  async #playRounds(phase: Phase, staysInChat: boolean): Promise<void> {
    const { live, workload } = this.#setup;
    await this.#census(phase, 0);
    for (let round = 1; round <= CONFIRMING_ROUNDS; round += 1) {
      await playRound(workload);
      if (!staysInChat) await live.reset();
      await this.#census(phase, round * workload.stepsInRound);
    }
  }

  /** Idle workers are often ended, and blobs revoked, by a timer. */
  async #rest(mayBeReleased: (series: Series) => boolean): Promise<void> {
    const { live, log } = this.#setup;
    const mayHoldLeak = (): boolean =>
      seriesOf(log).some(
        (series) => mayBeReleased(series) && !series.overflows && findingOf(series, log) === 'leak',
      );
    if (!mayHoldLeak()) return;
    await this.#doing('waiting to see whether it is freed in time');
    await live.progress.sleep(REST_STEP_MS);
    const isFreed = (): Promise<boolean> => this.#census('rested', 0).then(() => !mayHoldLeak());
    await live.progress.until(REST_MS - REST_STEP_MS, isFreed, REST_STEP_MS);
  }

  /** The slopes can do without snapshots. */
  async #orRecordFailure<T>(work: Promise<T>): Promise<T | undefined> {
    try {
      return await work;
    } catch (error) {
      if (this.#setup.live.progress.signal?.aborted || !(error instanceof ChatrigError)) throw error;
      await this.#setup.record({ type: 'failed', ...failureOf(error) });
      return undefined;
    }
  }

  async #census(phase: Phase, step: number): Promise<void> {
    const { live, record } = this.#setup;
    await record({ type: 'census', phase, step, census: await live.memory.takeCensus() });
  }

  #doing(activity: string): Promise<void> {
    return this.#setup.record({ type: 'doing', activity });
  }
}

function isFreedByNewChat({ measure, trend, leftByNewChat = trend.total }: Series): boolean {
  return unitOf(measure) === 'MB' && leftByNewChat < trend.total / 2;
}

/** Of the workers or processes that still run, those that have grown since they were first seen. */
function grownParts({ parts, heaps }: Measure, log: LeakLog): HeapId[] {
  const readings = log.samples('measured').map(({ census }) => parts?.(census) ?? []);
  const all = readings.flat();
  const gains = (readings.at(-1) ?? [])
    .filter(({ id }) => heaps.includes(id))
    .map(({ id, value }) => ({ id, gain: value - (all.find((part) => part.id === id)?.value ?? value) }))
    .sort((a, b) => b.gain - a.gain);
  const minGain = Math.max(MIN_GAIN_MB, (gains[0]?.gain ?? 0) / 10);
  return gains.slice(0, MAX_HEAPS_A_MEASURE).flatMap(({ id, gain }) => (gain > minGain ? id : []));
}
