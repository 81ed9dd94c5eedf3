import { METRICS, type Metric, type MetricId } from '../../metrics/catalogue.ts';
import { pGreater } from '../../stats/t-test.ts';
import type { BenchPlan, Threshold } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { type CellData, cellDataOf } from './cell-data.ts';
import { floorFor } from './floors.ts';
import { alwaysGates, thresholdOf } from './gates.ts';
import { interimTestCount } from './interim-tests.ts';
import { type Cell, judgeCell, MIN_LAUNCHES } from './judge-cell.ts';
import { isSpikingOverall, judgeSpikes, type RareFault } from './rare-faults.ts';
import { type Change, shiftsOf } from './shifts.ts';

/** The chance of any false alarm in a whole run, were the margin zero. */
const FAMILY_ALPHA = 0.05;

export interface JudgedMetric extends Cell {
  readonly metric: MetricId;
  readonly gated: boolean;
  readonly spikes?: RareFault;
}

/**
 * Judges one metric in each scenario of a pool that has values of it on both sides. What is shown of
 * the pool as a whole, a slowdown or spikes, is a regression in each scenario that has it too.
 */
export function judgeMetric(
  metric: Metric,
  pool: readonly ScenarioTally[],
  plan: BenchPlan,
  gatesIn: (scenario: ScenarioTally) => boolean,
): Map<ScenarioTally, JudgedMetric> {
  const measured = pool
    .map((scenario) => ({ scenario, data: cellDataOf(scenario, metric.id) }))
    .filter(({ data }) => data.baseline.length > 0 && data.test.length > 0);
  const cells = measured.map(({ data }) => data);
  const { each: shifts, overall } = metric.isPerLaunch
    ? { each: cells.flatMap((data) => shiftsOf(metric, [data]).each), overall: undefined }
    : shiftsOf(metric, cells);
  const threshold = thresholdOf(metric, plan.rule);
  const gateCount = METRICS.filter((each) => alwaysGates(each, plan.rule)).length;
  // Known from the plan alone, so a shard corrects exactly as the merged run will.
  const scenarioCount = plan.shard?.wholeRun.length ?? plan.scenarios.length;

  const judged = measured.flatMap(({ scenario, data }, index) => {
    const shift = shifts[index];
    if (!shift) return [];
    const alpha = FAMILY_ALPHA / (interimTestCount(scenario) * gateCount);
    const judgeWith = (floor: number): Cell =>
      judgeCell(shift, threshold, floor, alpha / scenarioCount, scenario.isCleared);
    const plain = judgeWith(metric.floor);
    // An amount that the user gave is meant as it stands. And one process's own floor already covers a collection.
    const keepsFloor = typeof threshold !== 'number' || (metric.role !== undefined && isClear(plain));
    const floor = keepsFloor ? metric.floor : floorFor(metric, data, scenario);
    const cell = floor === metric.floor ? plain : judgeWith(floor);
    // A launch is too dear to take more of them only to narrow an interval.
    if (metric.isPerLaunch && cell.delta < cell.margin)
      return { scenario, data, ...cell, verdict: 'pass' as const };
    const isShared = cells.length > 1 && isSlowerOverall(overall, threshold, alpha) && isWorse(cell, data);
    return { scenario, data, ...cell, verdict: isShared ? 'regression' : cell.verdict };
  });

  const tails = judged.filter(
    ({ scenario, verdict }) => gatesIn(scenario) && verdict !== 'regression' && !metric.isPerLaunch,
  );
  const isShown = isSpikingOverall(metric, tails);
  return new Map(
    judged.map((each) => {
      const { scenario, data, ...cell } = each;
      const spikes = tails.includes(each) ? judgeSpikes(metric, each, tails.length, isShown) : undefined;
      const verdict = spikes?.verdict ?? cell.verdict;
      return [scenario, { ...cell, metric: metric.id, gated: gatesIn(scenario), verdict, spikes }];
    }),
  );
}

function isSlowerOverall(overall: Change | undefined, threshold: Threshold, alpha: number): boolean {
  if (!overall?.estimate || typeof threshold !== 'number') return false;
  const { estimate, restsOnLaunch } = overall;
  return (
    estimate.value > Math.log(1 + threshold) && pGreater(estimate) < alpha && restsOnLaunch() === undefined
  );
}

function isClear({ delta, margin, pValue }: Cell): boolean {
  return delta > margin && (pValue ?? 1) < 0.01;
}

/** Enough to be named beside the others, though not to raise an alarm alone. */
function isWorse({ delta, margin, pValue }: Cell, { launches }: CellData): boolean {
  return delta > margin && (pValue ?? 1) < 0.1 && launches.length >= MIN_LAUNCHES;
}
