import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { BenchPlan, PlannedScenario, Subject } from '../../core/bench/events.ts';
import type { SideResults } from '../../core/bench/results/bench-results.ts';
import type { StoredRun } from '../../core/bench/stored-run.ts';
import { canonicalJson } from '../../core/canonical-json.ts';
import { METRICS } from '../../core/metrics/catalogue.ts';
import { cacheFolder } from '../install/cache.ts';
import { writeJson } from '../system/write-file.ts';
import { readResults } from './read-results.ts';

/** A released build's samples, one file for each scenario and way of measuring it on this machine. */
export class BaselineCache {
  readonly #key: unknown;

  /** `context` is whatever else shapes the samples, such as the surface. */
  constructor(
    subject: Subject,
    method: Pick<BenchPlan, 'machine' | 'cold' | 'cpuThrottle' | 'endGapMs'>,
    context: unknown,
  ) {
    const { machine, cold, cpuThrottle, endGapMs } = method;
    // Samples that lack a metric would leave it unjudged, though the build is at hand.
    const metrics = METRICS.map(({ id }) => id);
    this.#key = [
      subject.build.fingerprint,
      subject.settings,
      machine,
      cold,
      cpuThrottle,
      endGapMs,
      metrics,
      context,
    ];
  }

  async load(scenarios: readonly PlannedScenario[]): Promise<StoredRun | undefined> {
    const paths = scenarios.map((scenario) => this.#pathOf(scenario)).filter((path) => existsSync(path));
    // An entry that cannot be read is measured again, and then replaced.
    const runs = (await Promise.all(paths.map((path) => readResults(path).catch(() => [])))).flat();
    const [first] = runs;
    return first && { ...first, scenarios: new Map(runs.flatMap((run) => [...run.scenarios])) };
  }

  async store(side: SideResults): Promise<void> {
    for (const [id, scenario] of Object.entries(side.scenarios)) {
      if (scenario.runs === 0) continue;
      await writeJson(this.#pathOf({ id, digest: scenario.digest }), {
        ...side,
        scenarios: { [id]: scenario },
      });
    }
  }

  #pathOf({ id, digest }: PlannedScenario): string {
    const hash = createHash('sha256').update(canonicalJson([this.#key, id, digest]));
    return join(cacheFolder(), 'baselines', `${hash.digest('hex').slice(0, 32)}.json`);
  }
}
