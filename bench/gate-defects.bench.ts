import type { BenchResults } from '../src/core/bench/results/bench-results.ts';
import { SCENARIO_DEFECTS } from '../test/support/scenario-defects.ts';
import type { Finding } from './benchmark.ts';
import { plantedAgainstClean, remendAgainstFixed } from './gate/builds.ts';
import { type Builds, compareOften, endWithin, storyOf } from './gate/comparison.ts';

/** Each variant of the planted page, with the metric, the kind of fault or the thread that is to be named. */
const PLANTED = {
  'main-cpu': 'renderer',
  'lost-middle': 'replyMismatchPercent',
  'shown-twice': 'replyMismatchPercent',
  'no-spaces': 'replyMismatchPercent',
  'worker-cpu': 'worker',
  'late-work': 'afterReplyCpuMs',
  'idle-burn': 'idleCpuPercent',
  'slow-load': 'timeToReady',
  'sent-twice': 'modelRequestCount',
  'uncaught-errors': 'pageErrorCount',
  'console-errors': 'consoleErrorCount',
  'sometimes-freezes': 'spikes',
  'sometimes-dies': 'failures',
  'input-locked': 'unmeasured',
  'server-cpu': 'server',
  'server-resends': 'wireBytes',
};

export default async function gateDefects(): Promise<Finding[]> {
  const cases: [() => Builds, string][] = [
    [remendAgainstFixed, 'remend'],
    ...Object.entries(PLANTED).map(([variant, cause]): [() => Builds, string] => [
      () => plantedAgainstClean(variant),
      cause,
    ]),
    ...SCENARIO_DEFECTS.map(([name = '', scenario = '']): [() => Builds, string] => [
      () => ({ name, test: `demo:${name}`, baseline: 'demo' }),
      scenario,
    ]),
  ];
  const findings: Finding[] = [];
  for (const [make, cause] of cases) {
    const builds = make();
    const runs = await compareOften(builds, 1);
    findings.push({
      target: `${builds.name} is a regression that names ${cause}`,
      measured: storyOf(runs),
      isMet: runs.every(({ results }) => causesIn(results).includes(cause)) && endWithin(runs),
    });
  }
  return findings;
}

function causesIn({ comparison, faults = [], blame }: BenchResults): (string | null | undefined)[] {
  const isFinding = ({ verdict }: { verdict: string }): boolean => verdict === 'regression';
  return [
    ...comparison.filter(isFinding).flatMap(({ metric, scenario }) => [metric, scenario]),
    ...faults.filter(isFinding).map(({ kind }) => kind),
    blame[0]?.thread,
    blame[0]?.package,
  ];
}
