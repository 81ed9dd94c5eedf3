import type { BenchEvent, BenchFact, BenchPlan, Rule } from '../bench/events.ts';
import { canonicalJson } from '../canonical-json.ts';
import { ChatrigError } from '../errors.ts';
import { openingOf } from '../events.ts';
import { UPSTREAM_TEXT_WARNING } from './open-run.ts';
import {
  checkComparable,
  endGapWarnings,
  type StoredRun,
  storedBrowser,
  storedSamples,
  withoutFalseZeros,
} from './stored-run.ts';

/** Two saved results as the events of one run, so that they are judged by the same rule as a live one. */
export function compareStored(baselineRun: StoredRun, testRun: StoredRun, rule: Rule): BenchEvent[] {
  const mixed = baselineRun.fromUpstream !== testRun.fromUpstream;
  const baseline = mixed ? withoutFalseZeros(baselineRun) : baselineRun;
  const test = mixed ? withoutFalseZeros(testRun) : testRun;
  const ids = [...new Set([...test.scenarios.keys(), ...baseline.scenarios.keys()])];
  const isShared = (id: string): boolean => baseline.scenarios.has(id) && test.scenarios.has(id);
  if (!ids.some(isShared)) {
    throw new ChatrigError('input', `${baseline.name} and ${test.name} have no scenario in common.`, {
      hint: 'Measure the same scenarios on both sides.',
    });
  }
  const scenarios = ids.map((id) => {
    const { digest, size, failedBecause } = test.scenarios.get(id) ?? {};
    return { id, digest, size, failedBecause };
  });
  checkComparable(baseline, test, scenarios);
  const toolsOf = (run: StoredRun, id: string): string => canonicalJson(run.scenarios.get(id)?.tools ?? null);
  const whyApart = (id: string): string | undefined => {
    if (!isShared(id)) return `only ${(test.scenarios.has(id) ? test : baseline).name} has it`;
    if (baseline.scenarios.get(id)?.size !== test.scenarios.get(id)?.size)
      return 'the two runs played it at different lengths; give both --whole';
    return toolsOf(baseline, id) === toolsOf(test, id)
      ? undefined
      : 'the two runs made different tool calls; name the same in "tools"';
  };

  const plan: BenchPlan = {
    timestamp: test.timestamp,
    machine: test.machine,
    test: { build: test.build, settings: test.settings },
    baseline: { build: baseline.build, settings: baseline.settings, machine: baseline.machine, live: false },
    scenarios,
    sampling: { runs: 0 },
    rule,
    cold: test.cold,
    cpuThrottle: test.cpuThrottle,
    endGapMs: test.endGapMs,
    seed: 0,
  };
  const facts: BenchFact[] = [
    ...openingOf('bench', plan),
    ...ids.flatMap((id): BenchFact[] => {
      const reason = whyApart(id);
      return reason === undefined
        ? [...storedSamples(baseline, id, 'baseline'), ...storedSamples(test, id, 'test')]
        : [{ type: 'skipped', scenario: id, reason }];
    }),
    ...(mixed ? [UPSTREAM_TEXT_WARNING] : []),
    ...storedBrowser(baseline, 'baseline'),
    ...storedBrowser(test, 'test'),
    ...endGapWarnings(baseline, test),
    { type: 'ended', how: 'finished' },
  ];
  return facts.map((fact) => ({ ...fact, atMs: 0 }));
}
