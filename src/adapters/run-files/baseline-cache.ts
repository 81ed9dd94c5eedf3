import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { BenchPlan, PlannedScenario, Subject } from '../../core/bench/events.ts';
import type { SideResults } from '../../core/bench/results/bench-results.ts';
import { METRICS } from '../../core/metrics/catalogue.ts';
import type { StoredRun } from '../../core/stored-runs/stored-run.ts';
import { cacheFolder } from '../install/cache.ts';
import { writeJson } from '../system/write-file.ts';
import { digestOf } from './digests.ts';
import { readResults } from './read-results.ts';

/**
 * A released build's samples, one file for each scenario and way of measuring it on this machine.
 * `context` is whatever else shapes the samples, such as the surface.
 */
export function baselineCache(
  { build, settings }: Subject,
  { machine, cold, cpuThrottle, endGapMs }: Pick<BenchPlan, 'machine' | 'cold' | 'cpuThrottle' | 'endGapMs'>,
  context: unknown,
) {
  // Samples that lack a metric would leave it unjudged, though the build is at hand.
  const metrics = METRICS.map(({ id }) => id);
  const key = [build.fingerprint, settings, machine, cold, cpuThrottle, endGapMs, metrics, context];
  const pathOf = ({ id, digest }: PlannedScenario): string =>
    join(cacheFolder(), 'baselines', `${digestOf([key, id, digest], 32)}.json`);
  return {
    async load(scenarios: readonly PlannedScenario[]): Promise<StoredRun | undefined> {
      const paths = scenarios.map(pathOf).filter((path) => existsSync(path));
      // An entry that cannot be read is measured again, and then replaced.
      const runs = (await Promise.all(paths.map((path) => readResults(path).catch(() => [])))).flat();
      return runs[0] && { ...runs[0], scenarios: new Map(runs.flatMap((run) => [...run.scenarios])) };
    },
    async store(side: SideResults): Promise<void> {
      for (const [id, scenario] of Object.entries(side.scenarios).filter(([, { runs }]) => runs > 0))
        await writeJson(pathOf({ id, digest: scenario.digest }), { ...side, scenarios: { [id]: scenario } });
    },
  };
}
