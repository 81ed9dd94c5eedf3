import type { Metric } from '../../metrics/catalogue.ts';
import { percentile, standardDeviation } from '../../stats/descriptive.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { type CellData, cellDataOf } from './cell-data.ts';

const SHARE_OF_REPLY = 0.02;

/** The metric's floor, raised where identical builds could otherwise never pass. */
export function floorFor(metric: Metric, data: CellData, scenario: ScenarioTally): number {
  switch (metric.scatter) {
    case 'near-a-limit':
      return Math.max(metric.floor, scatterOf(data.baseline.flat()));
    case 'start-of-reply':
      return Math.max(latencyFloor(metric, data), SHARE_OF_REPLY * replyMs(scenario));
    case 'latency':
      return latencyFloor(metric, data);
    case 'collections':
      return backgroundFloor(metric, data, 3 * metric.floor);
    case 'background-traffic':
      return backgroundFloor(metric, data, percentile(data.baseline.flat(), 0.5));
    default:
      return metric.floor;
  }
}

/**
 * Tasks near 50 ms fall on either side of it by chance, so these counts scatter on their own. The
 * root of their level bounds that as for any count of chance events. The level is the median or, where
 * that is zero, the share of samples with any, so the size of one wild sample widens nothing.
 */
function scatterOf(counts: readonly number[]): number {
  const level = Math.max(percentile(counts, 0.5), counts.filter(Boolean).length / counts.length);
  return 2 * Math.min(standardDeviation(counts), Math.sqrt(level));
}

/**
 * A latency depends on whether a frame gets in ahead of the message, and on a slow machine a frame
 * takes longer than the floor. The quartiles show that without heeding a few wild samples.
 */
function latencyFloor({ floor }: Metric, data: CellData): number {
  const times = data.baseline.flat();
  const scatter = 1.5 * (percentile(times, 0.75) - percentile(times, 0.25));
  return Math.min(Math.max(floor, scatter), 2 * floor);
}

/**
 * CPU time and traffic jump with each full collection or background job, and how many of those fall
 * into samples differs from launch to launch. Either side may be the one that shows their size.
 */
function backgroundFloor({ floor }: Metric, { baseline, test }: CellData, cap: number): number {
  const deviation =
    Math.hypot(standardDeviation(baseline.flat()), standardDeviation(test.flat())) / Math.SQRT2;
  return Math.max(floor, Math.min(2.5 * deviation, cap));
}

/**
 * The start of a reply is as noisy in a scenario of a minute as in one of a second, and does not
 * depend on what follows. Short scenarios hold it to the tight margin at a fraction of the cost.
 */
function replyMs(scenario: ScenarioTally): number {
  const times = cellDataOf(scenario, 'timeToRenderComplete').baseline.flat();
  return times.length > 0 ? percentile(times, 0.5) : 0;
}
