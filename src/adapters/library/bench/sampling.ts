import { DEFAULT_BUDGET_MS, samplingUpTo } from '../../../core/bench/defaults.ts';
import type { BenchPlan, Sampling } from '../../../core/bench/events.ts';
import { FIRST_LAUNCHES } from '../../../core/bench/schedule.ts';
import { durationMs } from '../../config/amounts.ts';
import type { BenchProject } from './bench-setup.ts';

/** How many samples a run takes, how it judges them, and how long it may last. */
export function methodOf(
  project: BenchProject,
  baseline: 'live' | 'cached' | 'saved' | undefined,
): Pick<BenchPlan, 'sampling' | 'isPooled' | 'budgetMs'> {
  const { request, config } = project;
  const { runs = config.perfRegression?.runsPerScenario, maxRuns = config.perfRegression?.maxRuns } = request;
  const isOwnMethod = Boolean(runs ?? maxRuns ?? request.scale ?? (request.cold || request.saveBaseline));
  const isPooled = baseline === 'live' && !isOwnMethod;
  return {
    sampling: samplingOf(project, baseline !== undefined),
    isPooled: isPooled || undefined,
    budgetMs: givenBudgetMs(project) ?? (isPooled ? DEFAULT_BUDGET_MS : undefined),
  };
}

export function givenBudgetMs({ request, config }: BenchProject): number | undefined {
  const given = request.budget ?? config.perfRegression?.budget;
  return given === undefined ? undefined : durationMs(given);
}

function samplingOf({ request, config: { perfRegression } }: BenchProject, hasBaseline: boolean): Sampling {
  const runs = request.runs ?? (request.maxRuns === undefined ? perfRegression?.runsPerScenario : undefined);
  if (runs !== undefined) return { runs };
  const { count, maxEach } = FIRST_LAUNCHES.unpaired;
  // A saved baseline cannot be topped up, and limits every comparison that is made with it.
  if (
    request.saveBaseline &&
    request.maxRuns === undefined &&
    (request.baselineBuild ?? request.baselineRef) === undefined
  )
    return { runs: count * maxEach };
  return samplingUpTo(request.maxRuns ?? perfRegression?.maxRuns, hasBaseline);
}
