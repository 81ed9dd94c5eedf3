import type { BlamedFunction, BlamedPackage } from '../../blame/rank-blame.ts';
import type { MetricGroup, MetricId, Unit } from '../../metrics/catalogue.ts';
import type { Timeline } from '../../metrics/timeline.ts';
import type { Failure } from '../../play/failure.ts';
import type { ToolChoice } from '../../play/tool-choice.ts';
import type { Build, BuildMode, Settings } from '../../ports/build.ts';
import type { Summary } from '../../stats/summary.ts';
import type { Counting, Diagnostics, Machine, Side } from '../events.ts';
import type { CostGrowth } from '../growth.ts';
import type { CellVerdict } from '../verdict/compare.ts';
import type { Overall } from '../verdict/judge-metric.ts';
import type { JudgedLimit } from '../verdict/limits.ts';
import type { RareFault } from '../verdict/rare-faults.ts';

export type Verdict = CellVerdict | 'measured' | 'failed';
export type Confidence = 'high' | 'medium' | 'low' | 'none';

export type ScenarioResults = {
  readonly runs: number;
  readonly rawRuns: readonly { readonly [Id in MetricId]?: number | null }[];
  /** The launch in which each of `rawRuns` was taken. */
  readonly launches: readonly number[];
  readonly digest?: string;
  /** Set where it was timed abridged: 1 is the shortest, and 2 twice as long. */
  readonly size?: number;
  /** The app's tools that stood in for those of a built-in scenario. */
  readonly tools?: ToolChoice;
  /** Of the sample whose reply took the median time. */
  readonly timeline?: Timeline;
  /** The cause of each sample that failed. */
  readonly failures?: readonly string[];
  /** Why a metric has no value. */
  readonly unavailable: { readonly [Id in MetricId]?: string };
} & Readonly<Record<'timing' | 'rendering' | 'memory' | 'extHost', Summaries>> & {
    readonly [Group in MetricGroup]?: Summaries;
  };

type Summaries = { readonly [Id in MetricId]?: Summary | null };

/** The samples of one build, in upstream's shape with more keys. Any such file serves as a baseline. */
export interface SideResults {
  readonly formatVersion: number;
  readonly timestamp: string;
  readonly platform: string;
  /** The most samples that any scenario has. */
  readonly runsPerScenario: number;
  readonly buildMode: BuildMode;
  readonly build: Build;
  readonly settings: Settings;
  readonly machine: Machine;
  readonly browserVersion?: string;
  readonly cold: boolean;
  readonly cpuThrottle: number;
  readonly endGapMs?: number;
  readonly scenarios: { readonly [id: string]: ScenarioResults };
}

export interface ComparisonRow {
  readonly scenario: string;
  readonly metric: MetricId;
  readonly unit: Unit;
  /** Whether this row counts towards the run's verdict. */
  readonly gated: boolean;
  readonly baseline: number;
  readonly test: number;
  /** As a fraction of the baseline; null when that is zero. */
  readonly change: number | null;
  /** Of `change`, at 95%. */
  readonly interval: readonly [number, number] | null;
  /** The same two in the metric's unit. */
  readonly delta: number;
  readonly deltaInterval: readonly [number, number] | null;
  readonly pValue: number | null;
  readonly confidence: Confidence;
  /** The effective margin, in the metric's unit. */
  readonly margin: number;
  /** `info` for a row that does not gate. */
  readonly verdict: CellVerdict | 'info';
}

/** A gated metric over all scenarios, or over those of one shard. Its verdict weighs each by its own margin. */
export type OverallRow = Omit<ComparisonRow, 'scenario'> &
  Pick<Overall, 'scenarioCount' | 'missable'> & { readonly shard?: number };

export interface ScenarioOutcome {
  readonly scenario: string;
  readonly verdict: Verdict | 'skipped';
  /** Why it was skipped or failed. */
  readonly reason?: string;
  readonly paired?: boolean;
  /** For an inconclusive scenario, how many more runs are worth a try. */
  readonly moreRuns?: number;
  /** And how long those would take. */
  readonly moreMs?: number;
}

export interface HistoryTrend {
  readonly scenario: string;
  readonly metric: MetricId;
  readonly unit: Unit;
  /** Oldest first. */
  readonly points: readonly {
    timestamp: string;
    commit: string | null;
    hasChanges?: boolean;
    value: number;
  }[];
  /** Of the fitted line, at the first and the last run. */
  readonly fitted: readonly [number, number];
  /** The line climbs by more than the metric's margin, and that is not chance. */
  readonly isRising: boolean;
  readonly machineCount: number;
}

/** The content of `results.json`. Every report and the exit code are made from it. */
export interface BenchResults extends SideResults {
  readonly verdict: Verdict;
  readonly interrupted: boolean;
  /** Set if the run was ended by its budget, which this is. */
  readonly spentBudgetMs?: number;
  readonly outcomes: readonly ScenarioOutcome[];
  readonly baseline?: SideResults;
  readonly comparison: readonly ComparisonRow[];
  readonly overall?: readonly OverallRow[];
  /** What an undecided run found clearly worse, though it could not confirm it. With no scenario, it is over all. */
  readonly unconfirmed?: readonly { readonly scenario?: string; readonly metric: MetricId }[];
  /** What each counted play showed. */
  readonly counts?: readonly (Counting & { readonly scenario: string })[];
  /** Each limit that applied, if the run had any. */
  readonly limits?: readonly JudgedLimit[];
  /** With `history`, each scenario's figures from run to run. */
  readonly trends?: readonly HistoryTrend[];
  /** What the test build has more often than the baseline: failed samples, missing readings and spikes. */
  readonly faults?: readonly (RareFault & { readonly scenario: string })[];
  /** For a metric that regressed, what lay behind a typical sample's value on each side. */
  readonly evidence?: readonly {
    readonly scenario: string;
    readonly metric: MetricId;
    readonly test: string;
    readonly baseline?: string;
  }[];
  /** Functions by the time that they added, for each scenario that regressed. */
  readonly blame: readonly (BlamedFunction & { readonly scenario: string })[];
  readonly blamedPackages: readonly (BlamedPackage & { readonly scenario: string })[];
  /** Regressions that no function explains. */
  readonly unexplained: readonly { readonly scenario: string; readonly explanation: string }[];
  readonly growth: readonly CostGrowth[];
  readonly failures: readonly (Failure & { readonly side: Side; readonly scenario?: string })[];
  readonly diagnostics: readonly Diagnostics[];
  readonly warnings: readonly string[];
}
