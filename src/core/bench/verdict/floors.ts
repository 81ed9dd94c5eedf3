import type { Metric } from '../../metrics/catalogue.ts';
import { percentile, standardDeviation } from '../../stats/descriptive.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { cellDataOf } from './cell-data.ts';
import type { CellData } from './judge-cell.ts';

const SHARE_OF_REPLY = 0.02;

/** The metric's floor, raised where identical builds could otherwise never pass. */
export function floorFor(metric: Metric, data: CellData, scenario: ScenarioTally): number {
  switch (metric.id) {
    case 'longTaskCount':
    case 'longAnimationFrameCount':
      return Math.max(metric.floor, scatterOf(data.baseline.flat()));
    case 'timeToFirstToken':
    case 'timeToFirstText':
      return Math.max(metric.floor, SHARE_OF_REPLY * replyMs(scenario));
    default:
      return metric.floor;
  }
}

/**
 * Tasks near 50 ms fall on either side of it by chance, so these counts scatter on their own. The
 * root of the median bounds that as for any count of chance events, so one wild sample widens nothing.
 */
function scatterOf(counts: readonly number[]): number {
  return 2 * Math.min(standardDeviation(counts), Math.sqrt(percentile(counts, 0.5)));
}

/**
 * The start of a reply is as noisy in a scenario of a minute as in one of a second, and does not
 * depend on what follows. Short scenarios hold it to the tight margin at a fraction of the cost.
 */
function replyMs(scenario: ScenarioTally): number {
  const times = cellDataOf(scenario, 'timeToRenderComplete').baseline.flat();
  return times.length > 0 ? percentile(times, 0.5) : 0;
}
