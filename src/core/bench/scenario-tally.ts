import type { Blame } from '../blame/rank-blame.ts';
import type { ToolChoice } from '../play/tool-choice.ts';
import { RUNS_WITHOUT_BASELINE } from './defaults.ts';
import type { Counting, FailedSample, PlannedScenario, Sample, Sampling, Side } from './events.ts';

export interface Pair {
  readonly baseline: Sample;
  readonly test: Sample;
}

/** A fixed number of samples in all, or a cap on sampling until decided. */
export type Goal = { readonly total: number } | { readonly cap: number };

/** All that a run's events say of one scenario. */
export class ScenarioTally {
  readonly id: string;
  readonly digest: string | undefined;
  readonly scale: PlannedScenario['scale'];
  readonly measureOnly: boolean;
  readonly failedBecause: string | undefined;
  readonly samples: Record<Side, Sample[]> = { baseline: [], test: [] };
  readonly pairs: Pair[] = [];
  readonly failures: FailedSample[] = [];
  /** Failures since that side's last valid sample. */
  readonly failureStreak: Record<Side, number> = { baseline: 0, test: 0 };
  /** Set where the app's own tools stand in for the scenario's. */
  tools: ToolChoice | undefined;
  /** What its samples are played at: see `atSize`. */
  size: number | undefined;
  counting: Counting | undefined;
  /** The scenarios that it is judged together with, itself among them. They ran in the same launches. */
  group: readonly ScenarioTally[] = [this];
  skipReason: string | undefined;
  blame: Blame | undefined;
  goal: Goal = { total: 0 };
  /** The looks of earlier starts of the run, after which a user asked for more samples. */
  earlierLooks = 0;
  nextPair = 0;
  readonly #hasLiveBaseline: boolean;

  constructor(scenario: PlannedScenario, sampling: Sampling, hasLiveBaseline: boolean) {
    this.id = scenario.id;
    this.digest = scenario.digest;
    this.#hasLiveBaseline = hasLiveBaseline;
    this.scale = scenario.scale;
    this.size = scenario.size;
    this.failedBecause = scenario.failedBecause;
    this.measureOnly = scenario.measureOnly === true;
    this.aimAt(this.measureOnly && 'maxRuns' in sampling ? { runs: RUNS_WITHOUT_BASELINE } : sampling);
  }

  /** A stored sample has no partner, so one of those makes the whole scenario unpaired. */
  get paired(): boolean {
    return this.#hasLiveBaseline && this.samples.baseline.every((sample) => sample.pair !== undefined);
  }

  get liveSides(): readonly Side[] {
    return this.#hasLiveBaseline ? ['baseline', 'test'] : ['test'];
  }

  /** The samples that count towards the goal: whole pairs, or else those of the live side that has fewest. */
  get taken(): readonly Sample[] {
    if (this.paired) return this.pairs.map((pair) => pair.test);
    const { baseline, test } = this.samples;
    return this.#hasLiveBaseline && baseline.length < test.length ? baseline : test;
  }

  /** A side has failed so often in a row that another launch is not worth its time. */
  get isAbandoned(): boolean {
    return this.liveSides.some(
      (side) => this.failureStreak[side] >= (this.samples[side].length === 0 ? 2 : 3),
    );
  }

  aimAt(sampling: Sampling): void {
    this.goal = 'runs' in sampling ? { total: this.taken.length + sampling.runs } : { cap: sampling.maxRuns };
  }

  addSample(sample: Sample): void {
    this.samples[sample.side].push(sample);
    this.failureStreak[sample.side] = 0;
    if (sample.pair === undefined) return;
    this.nextPair = sample.pair + 1;
    const baseline = this.samples.baseline.at(-1);
    const test = this.samples.test.at(-1);
    if (baseline && test && baseline.pair === test.pair) this.pairs.push({ baseline, test });
  }

  addFailure(failure: FailedSample): void {
    this.failures.push(failure);
    this.failureStreak[failure.side] += 1;
  }

  addCounting({ size, suspicion, isUnfinished, readings, functions }: Counting): void {
    this.counting = { size, suspicion, isUnfinished, readings, functions };
    if (suspicion === undefined || size === this.size) return;
    this.size = size;
    for (const samples of [this.samples.baseline, this.samples.test, this.pairs]) samples.length = 0;
  }
}
