import { FORMAT_VERSION } from '../../events.ts';
import { METRIC_GROUPS, METRICS, type MetricId } from '../../metrics/catalogue.ts';
import { NOT_STORED, type Readings, valueIn } from '../../metrics/readings.ts';
import { typicalTimeline } from '../../metrics/timeline.ts';
import { summarize } from '../../stats/summary.ts';
import type { Machine, Sample, Side, Subject } from '../events.ts';
import type { RunTally } from '../run-tally.ts';
import type { ScenarioResults, SideResults } from './bench-results.ts';

export function sideResults(
  run: RunTally,
  side: Side,
  subject: Subject & { readonly machine?: Machine },
): SideResults {
  const { plan } = run;
  const machine = subject.machine ?? plan.machine;
  const played = [...run.scenarios.values()].filter((scenario) => scenario.skipReason === undefined);
  return {
    formatVersion: FORMAT_VERSION,
    timestamp: plan.timestamp,
    platform: machine.platform,
    runsPerScenario: Math.max(0, ...played.map((scenario) => scenario.samples[side].length)),
    buildMode: subject.build.mode,
    build: subject.build,
    settings: subject.settings,
    machine,
    browserVersion: run.browsers[side],
    cold: plan.cold,
    cpuThrottle: plan.cpuThrottle,
    endGapMs: plan.endGapMs,
    scenarios: Object.fromEntries(
      played.map(({ id, digest, size, tools, samples, failures, counting }) => [
        id,
        {
          ...scenarioResults(samples[side], digest, counting?.readings?.[side]),
          size,
          tools,
          failures: failures.filter((each) => each.side === side).map(({ cause }) => cause),
        },
      ]),
    ),
  };
}

function scenarioResults(
  samples: readonly Sample[],
  digest: string | undefined,
  counted: Readings = {},
): ScenarioResults {
  const valuesOf = (id: MetricId): number[] => {
    const values = samples.flatMap(({ readings }) => valueIn(readings, id) ?? []);
    return values.length > 0 ? values : [valueIn(counted, id) ?? []].flat();
  };
  const summaries = METRIC_GROUPS.map((group) => [
    group,
    Object.fromEntries(
      METRICS.filter((metric) => metric.group === group).map(({ id }) => [id, summarize(valuesOf(id))]),
    ),
  ]);
  const reasons = METRICS.flatMap(({ id }) => {
    const reading = samples.map(({ readings }) => readings[id]).find((found) => typeof found === 'object');
    if (reading) return [[id, reading.unavailable]];
    return samples.length > 0 && valuesOf(id).length === 0 ? [[id, NOT_STORED]] : [];
  });
  return {
    runs: samples.length,
    ...(Object.fromEntries(summaries) as Pick<ScenarioResults, (typeof METRIC_GROUPS)[number]>),
    unavailable: Object.fromEntries(reasons),
    rawRuns: samples.map(({ readings }) =>
      Object.fromEntries(METRICS.map(({ id }) => [id, valueIn(readings, id) ?? null])),
    ),
    launches: samples.map((sample) => sample.launch),
    digest,
    timeline: typicalTimeline(samples),
  };
}
