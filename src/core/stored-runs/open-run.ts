import type { BenchFact, BenchPlan, PlannedScenario, Subject } from '../bench/events.ts';
import { ChatrigError } from '../errors.ts';
import { openingOf } from '../events.ts';
import {
  checkComparable,
  endGapWarnings,
  type StoredRun,
  storedBrowser,
  storedSamples,
  withoutFalseZeros,
} from './stored-run.ts';

export type BaselineSource =
  /** A second build. Samples from the cache stand in for as many of its own. */
  | { readonly live: Subject; readonly cached?: StoredRun }
  /** With `adding`, scenarios that the file lacks are measured so that they can be stored in it. */
  | { readonly saved: StoredRun; readonly adding?: boolean };

/** The facts with which a new run's log opens. */
export function openRun(
  plan: Omit<BenchPlan, 'baseline'>,
  source: BaselineSource | undefined,
  askedByName = false,
  warnings: readonly string[] = [],
): BenchFact[] {
  const started = (baseline: BenchPlan['baseline'], scenarios = plan.scenarios): BenchFact[] =>
    openingOf('bench', { ...plan, baseline, scenarios }, warnings);
  if (!source) return started(undefined);
  if ('live' in source) {
    const { live, cached } = source;
    const samples = cached ? plan.scenarios.flatMap(({ id }) => storedSamples(cached, id, 'baseline')) : [];
    return [...started({ ...live, live: true }), ...samples];
  }

  const saved = withoutFalseZeros(source.saved);
  checkComparable(saved, plan, plan.scenarios);
  const isLacking = ({ id }: PlannedScenario): boolean => !saved.scenarios.has(id);
  const lacking = source.adding ? [] : plan.scenarios.filter(isLacking);
  const scenarios = plan.scenarios.map((each) =>
    // What the file has abridged is played so again.
    isLacking(each) ? { ...each, measureOnly: true } : { ...each, size: saved.scenarios.get(each.id)?.size },
  );
  if (lacking[0] && (askedByName || (lacking.length === plan.scenarios.length && !plan.shard))) {
    throw new ChatrigError('input', `${saved.name} has no samples of "${lacking[0].id}".`, {
      hint: `It has: ${[...saved.scenarios.keys()].join(', ')}. --save-baseline adds this one to it.`,
    });
  }
  const { build, settings, machine } = saved;
  return [
    ...started({ build, settings, machine, live: false }, scenarios),
    ...plan.scenarios.flatMap(({ id }) => storedSamples(saved, id, 'baseline')),
    ...lacking.map(
      ({ id }): BenchFact => ({ type: 'skipped', scenario: id, reason: 'the baseline lacks it' }),
    ),
    ...(saved.fromUpstream ? [UPSTREAM_TEXT_WARNING] : []),
    ...storedBrowser(saved, 'baseline'),
    ...endGapWarnings(saved, plan),
  ];
}

export const UPSTREAM_TEXT_WARNING: BenchFact = {
  type: 'warning',
  message:
    "One side was measured by upstream's scripts, whose scenarios have the same ids and sizes as ours but other text.",
};
