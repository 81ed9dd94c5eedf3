import type { BenchResults } from '../src/core/bench/results/bench-results.ts';
import { SCENARIO_DEFECTS } from '../test/support/scenario-defects.ts';
import type { Finding } from './benchmark.ts';
import { caseAgainstFixed, plantedAgainstClean } from './gate/builds.ts';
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
    [() => caseAgainstFixed('remend-quadratic'), 'remend'],
    [() => caseAgainstFixed('long-reasoning-slows'), 'token-thinking'],
    [() => caseAgainstFixed('reply-trails-model'), 'waited'],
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
  const [rerender] = await compareOften(caseAgainstFixed('streamdown-code-rerender'), 1);
  const called = rerender?.results.counts?.flatMap(({ functions = [] }) => functions) ?? [];
  const short = await compareOften(
    { name: 'short', test: 'demo:long-tasks', baseline: 'demo', budget: '30s' },
    1,
  );
  return [
    ...findings,
    {
      target: 'streamdown-code-rerender is named by its counts',
      measured: `${called.length} functions are called far more`,
      isMet: called.some((each) => each.package === 'streamdown'),
    },
    {
      target: 'long tasks in a run of 30 s exit 1',
      measured: storyOf(short),
      isMet: short.every(({ exitCode }) => exitCode === 1),
    },
  ];
}

function causesIn({
  comparison,
  faults = [],
  blame,
  unexplained,
}: BenchResults): (string | null | undefined)[] {
  const isFinding = ({ verdict }: { verdict: string }): boolean => verdict === 'regression';
  return [
    ...comparison.filter(isFinding).flatMap(({ metric, scenario }) => [metric, scenario]),
    ...faults.filter(isFinding).map(({ kind }) => kind),
    blame[0]?.thread,
    blame[0]?.package,
    blame.length === 0 ? unexplained[0]?.explanation.match(/waited/)?.[0] : undefined,
  ];
}
