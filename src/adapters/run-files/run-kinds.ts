import type { z } from 'zod';
import { type BenchFact, benchFact } from '../../core/bench/events.ts';
import type { BenchResults, SideResults } from '../../core/bench/results/bench-results.ts';
import { resultsOf } from '../../core/bench/results/results-of.ts';
import { RunTally } from '../../core/bench/run-tally.ts';
import {
  type BisectFact,
  type BisectResults,
  bisectFact,
  bisectResultsOf,
} from '../../core/bisect/bisect-results.ts';
import { type CheckResults, checkResultsOf } from '../../core/check/check-results.ts';
import { type CheckFact, checkFact } from '../../core/check/events.ts';
import { type E2eFact, type E2eResults, e2eFact, e2eResultsOf } from '../../core/e2e/outcome.ts';
import type { Timed } from '../../core/events.ts';
import {
  type ExploreFact,
  type ExploreResults,
  exploreFact,
  exploreResultsOf,
} from '../../core/explore/events.ts';
import { type LeakFact, leakFact } from '../../core/leak/events.ts';
import { LeakLog } from '../../core/leak/leak-log.ts';
import { type LeakResults, leakResultsOf } from '../../core/leak/leak-results.ts';
import { benchReport } from '../reports/bench-report.ts';
import { bisectReport } from '../reports/bisect-report.ts';
import { checkJunitCases, checkReport } from '../reports/check-report.ts';
import type { Report } from '../reports/document.ts';
import { e2eJunitCases, e2eReport } from '../reports/e2e-wording.ts';
import { exploreJunitCases, exploreReport } from '../reports/explore-report.ts';
import type { JunitCase } from '../reports/junit.ts';
import { leakReport } from '../reports/leak-report.ts';

/** What a report depends on besides the results. Each kind takes what concerns it. */
export interface ReportView {
  /** The run's folder as the user would type it, if the run can be resumed. */
  readonly resumeFolder?: string;
  /** The run's folder as the user would type it. */
  readonly folder?: string;
  readonly isBrief?: boolean;
  /** The terminal has had a line for each check. */
  readonly isListed?: boolean;
  pictureAt?(path: string): string | undefined;
}

/** How the log of one kind of run is read, and what is made of it. */
export interface RunKind<Fact, Results> {
  readonly name: string;
  readonly fact: z.ZodType<Fact>;
  fold(events: readonly Timed<Fact>[]): Results;
  report(results: Results, view: ReportView): Report;
  /** A kind with none has no `report.html` either. */
  readonly resultsFile?: string;
  /** More JSON files, by their paths within the run's folder. */
  files?(results: Results): [path: string, content: object][];
  junit?(results: Results, folder: string): JunitCase[];
  /** The samples that are also kept in a file of their own. */
  baseline?(results: Results): SideResults | undefined;
  /** The command that makes use of a log whose run could write no more. */
  readonly rescue?: string;
}

export const BENCH_RUN: RunKind<BenchFact, BenchResults> = {
  name: 'bench',
  fact: benchFact,
  fold: (events) => resultsOf(new RunTally(events)),
  report: benchReport,
  resultsFile: 'results.json',
  baseline: (results) => results.baseline,
  rescue: 'bench --resume',
};

export const CHECK_RUN: RunKind<CheckFact, CheckResults> = {
  name: 'check',
  fact: checkFact,
  fold: checkResultsOf,
  report: checkReport,
  resultsFile: 'check-results.json',
  junit: checkJunitCases,
  rescue: 'report',
};

export const EXPLORE_RUN: RunKind<ExploreFact, ExploreResults> = {
  name: 'explore',
  fact: exploreFact,
  fold: exploreResultsOf,
  report: exploreReport,
  resultsFile: 'explore-results.json',
  files: ({ findings }) => findings.map(({ replay, play }) => [replay, play]),
  junit: exploreJunitCases,
  rescue: 'report',
};

export const LEAK_RUN: RunKind<LeakFact, LeakResults> = {
  name: 'leak',
  fact: leakFact,
  fold: (events) => leakResultsOf(new LeakLog(events)),
  report: leakReport,
  resultsFile: 'leak-results.json',
  rescue: 'report',
};

export const BISECT_RUN: RunKind<BisectFact, BisectResults> = {
  name: 'bisect',
  fact: bisectFact,
  fold: bisectResultsOf,
  report: (results, { resumeFolder }) => bisectReport(results, resumeFolder),
  resultsFile: 'bisect-results.json',
};

export const E2E_RUN: RunKind<E2eFact, E2eResults> = {
  name: 'e2e',
  fact: e2eFact,
  fold: e2eResultsOf,
  report: e2eReport,
  junit: e2eJunitCases,
};

export type RunResults =
  BenchResults | CheckResults | ExploreResults | LeakResults | BisectResults | E2eResults;
export const RUN_KINDS: readonly RunKind<unknown, RunResults>[] = [
  BENCH_RUN,
  CHECK_RUN,
  EXPLORE_RUN,
  LEAK_RUN,
  BISECT_RUN,
  E2E_RUN,
];
