import type { ToolChoice } from '../play/tool-choice.ts';
import { mean } from '../stats/descriptive.ts';
import type { Blame } from './blame/rank-blame.ts';
import type { FailedSample, PlannedScenario, Sample, Sampling, Scouting, Side } from './events.ts';

export interface Pair {
  readonly baseline: Sample;
  readonly test: Sample;
}

export const RUNS_WITHOUT_BASELINE = 5;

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
  scouting: Scouting | undefined;
  /** The scenarios that it is judged together with, itself among them. They ran in the same launches. */
  pool: readonly ScenarioTally[] = [this];
  /** Grows with every change that bears on its verdict. */
  revision = 0;
  skipReason: string | undefined;
  blame: Blame | undefined;
  goal: Goal = { total: 0 };
  /** How often a user has seen this scenario's verdict and asked for more samples. */
  extensions = 0;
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
  get counted(): readonly Sample[] {
    if (this.paired) return this.pairs.map((pair) => pair.test);
    const { baseline, test } = this.samples;
    return this.#hasLiveBaseline && baseline.length < test.length ? baseline : test;
  }

  /** The launches in which it has samples that count. */
  get launches(): ReadonlySet<number> {
    return new Set(this.counted.map(({ launch }) => launch));
  }

  /** It was played in full, and nothing looked worse. That is a second look, as a second pair would be. */
  get isCleared(): boolean {
    return this.scouting !== undefined && (this.scouting.size ?? this.scouting.suspicion) === undefined;
  }

  /** How long its next pair may take, or its next sample if it has one live side. Absent before the first. */
  get stepMs(): number | undefined {
    const wallsMs = this.samples.test.flatMap(({ wallMs }) => wallMs ?? []);
    return wallsMs.length > 0 ? this.liveSides.length * mean(wallsMs) : undefined;
  }

  aimAt(sampling: Sampling): void {
    this.revision += 1;
    this.goal =
      'runs' in sampling ? { total: this.counted.length + sampling.runs } : { cap: sampling.maxRuns };
  }

  addSample(sample: Sample): void {
    this.revision += 1;
    this.samples[sample.side].push(sample);
    this.failureStreak[sample.side] = 0;
    if (sample.pair === undefined) return;
    this.nextPair = sample.pair + 1;
    const baseline = this.samples.baseline.at(-1);
    const test = this.samples.test.at(-1);
    if (baseline && test && baseline.pair === test.pair) this.pairs.push({ baseline, test });
  }

  addFailure(failure: FailedSample): void {
    this.revision += 1;
    this.failures.push(failure);
    this.failureStreak[failure.side] += 1;
  }

  addScouting({ size, suspicion, isUnfinished }: Scouting): void {
    this.revision += 1;
    this.scouting = { size, suspicion, isUnfinished };
    if (suspicion === undefined) return;
    this.size = size;
    for (const samples of [this.samples.baseline, this.samples.test, this.pairs]) samples.length = 0;
  }

  skip(reason: string): void {
    this.revision += 1;
    this.skipReason = reason;
  }
}
