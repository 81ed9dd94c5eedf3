import type { BenchResults } from '../src/core/bench/results/bench-results.ts';
import { type Finding, repeats } from './benchmark.ts';
import { coverageIn, type SimulatedCase, simulateMany } from './gate/simulation.ts';

const MANY = { scenarioCount: 16 };
const IDENTICAL: Record<string, SimulatedCase> = {
  '16 scenarios': MANY,
  'one scenario': { scenarioCount: 1 },
  'one scenario with --runs 40': {
    scenarioCount: 1,
    plan: { sampling: { runs: 40 }, isPooled: false, budgetMs: undefined },
  },
};
const SLOWER: Record<string, SimulatedCase> = {
  '25% more time in all of 16 scenarios': { ...MANY, slowdown: () => 1.25 },
  '50% more in one of 16': { ...MANY, slowdown: (scenario) => (scenario === 5 ? 1.5 : 1) },
  '25% more in one of 16': { ...MANY, slowdown: (scenario) => (scenario === 5 ? 1.25 : 1) },
};

export default async function gateSimulation(): Promise<Finding[]> {
  const count = repeats(200);
  const findings: Finding[] = [];
  for (const [name, simulated] of Object.entries(IDENTICAL)) {
    const runs = await simulateMany(simulated, count);
    const coverage = coverageIn(runs);
    findings.push({
      target: `on identical builds and ${name}, at most 1% of runs raise an alarm, and 93 to 98% of intervals hold the truth`,
      measured: `${tallyOf(runs)}; ${(100 * coverage).toFixed(1)}%`,
      isMet: countOf(runs, 'regression') <= count / 100 && coverage >= 0.93 && coverage <= 0.98,
    });
  }
  for (const [name, simulated] of Object.entries(SLOWER)) {
    const runs = await simulateMany(simulated, count / 5);
    findings.push({
      target: `${name} passes in at most 5% of runs`,
      measured: tallyOf(runs),
      isMet: countOf(runs, 'pass') <= runs.length / 20,
    });
  }
  return findings;
}

function countOf(runs: readonly BenchResults[], verdict: BenchResults['verdict']): number {
  return runs.filter((run) => run.verdict === verdict).length;
}

function tallyOf(runs: readonly BenchResults[]): string {
  const verdicts = ['pass', 'inconclusive', 'regression'] as const;
  return verdicts.map((verdict) => `${countOf(runs, verdict)} ${verdict}`).join(', ');
}
