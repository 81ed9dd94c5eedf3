import { METRICS } from '../../metrics/catalogue.ts';
import { NOT_STORED, type Readings, valueIn } from '../../metrics/readings.ts';
import { NOT_APPLICABLE } from '../../observe/not-applicable.ts';
import type { Machine } from '../events.ts';
import { UNPAIRED } from '../rounds.ts';
import type { RunTally } from '../run-tally.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import { isUnreliable, type Judgements } from '../verdict/judge-run.ts';
import type { JudgedLimit } from '../verdict/limits.ts';
import { sampleAt } from './evidence.ts';

/** What a reader must know to trust the verdict. */
export function warningsOf(run: RunTally, judgements: Judgements): string[] {
  const judged = [...judgements];
  const unpaired = judged.some(([scenario]) => !scenario.paired);
  return [
    ...(unpaired ? [NOT_PAIRED] : []),
    ...(judged.some(([scenario, { verdict }]) => verdict === 'inconclusive' && isThin(scenario))
      ? [THIN]
      : []),
    ...(judged.some(
      ([, { verdict, metrics }]) => verdict === 'inconclusive' && metrics[0] && !metrics[0].estimate,
    ) && !run.endings.includes('out-of-time')
      ? [ONE_RUN]
      : []),
    ...differencesBetweenSides(run),
    ...oneSidedMetrics(judgements),
    ...(judged.length > 0 && judged.every(([scenario]) => neverStreamed(scenario)) ? [NEVER_STREAMED] : []),
    ...judged
      .filter(([, judgement]) => !judgement.metrics.some((metric) => metric.gated))
      .map(([{ id }]) => `${id} has no gated metric that both sides measured.`),
    ...judged
      .filter(
        ([scenario, { faults }]) => isUnreliable(scenario) && !faults.some(({ kind }) => kind === 'failures'),
      )
      .map(([{ id }]) => `${id} is not a pass, because over a fifth of the test build's samples failed.`),
    ...judged
      .filter(([{ counting }, { verdict }]) => counting?.isUnfinished && verdict !== 'regression')
      .map(
        ([{ id }]) =>
          `${id} is not a pass: at length, only the baseline came to its end in time. Name it with --scenario to time it in full.`,
      ),
    ...unjudgedMismatches(run, judgements),
    ...missingGates(run),
    ...run.warnings,
  ];
}

/** Limits that no scenario of this run came under. */
export function unreachedLimits({ plan }: RunTally, judged: readonly JudgedLimit[]): string[] {
  const { '*': forAll = {}, ...own } = plan.rule.limits ?? {};
  const played = plan.shard?.wholeRun ?? plan.scenarios.map(({ id }) => id);
  const unreached = [
    ...Object.keys(forAll).filter((id) => !judged.some(({ metric }) => metric === id)),
    ...Object.keys(own).filter((id) => !played.includes(id)),
  ];
  return unreached.length > 0 ? [`This run gave no value for the limits on ${unreached.join(', ')}.`] : [];
}

export const ONE_RUN =
  'One run a side has no spread to judge by, so no metric can be reported as a regression. Give --runs 5, or leave the number out to sample until decided.';

const NOT_PAIRED =
  'The comparison is unpaired: the baseline was measured at another time, so any drift of the machine counts as a change. --baseline-build measures both side by side.';

const THIN = `The saved baseline has fewer than ${UNPAIRED.launches} launches, so more runs of the test build may not decide it. Save one with more runs.`;

export const NEVER_STREAMED =
  'Each reply was first seen when it was whole. If the chat shows text as it comes, surface.response misses a reply under way, and lag and stalls are not measured.';

function neverStreamed({ samples }: ScenarioTally): boolean {
  const all = [...samples.baseline, ...samples.test];
  // A chat that sets VS Code's marks is found by no selector of the user's.
  const mayBeMissed = (readings: Readings): boolean => valueIn(readings, 'timeToFirstToken') === undefined;
  return all.length > 0 && all.every(({ readings }) => cameAtOnce(readings) && mayBeMissed(readings));
}

export function cameAtOnce(readings: Readings): boolean {
  const [firstMs, lastMs] = [valueIn(readings, 'timeToFirstText'), valueIn(readings, 'timeToRenderComplete')];
  // Text that waited under this long was sent at once, and could show no other way.
  return firstMs !== undefined && firstMs === lastMs && (valueIn(readings, 'longestStallMs') ?? 0) > 100;
}

/** Past this share of its words, a reply that is not on screen as it was sent is worth a look. */
const MISMATCH_WARNED_PERCENT = 2;

/** An app may rightly fold code away, so with no baseline to say what is usual, this is no verdict. */
function unjudgedMismatches(run: RunTally, judgements: Judgements): string[] {
  const metric = 'replyMismatchPercent';
  return [...run.scenarios.values()].flatMap((scenario) => {
    const { readings = {}, evidence } = sampleAt(scenario.samples.test, metric, 0.5) ?? {};
    const percent = valueIn(readings, metric) ?? 0;
    const isJudged = judgements.get(scenario)?.metrics.some((each) => each.metric === metric);
    if (isJudged || percent <= MISMATCH_WARNED_PERCENT) return [];
    return `In ${scenario.id}, ${Math.round(percent)}% of the reply is not on screen as it was sent. ${evidence?.[metric] ?? ''}`.trim();
  });
}

/** Gates that no sample of the test build has a value for, though the scenario is there to give one. */
function missingGates({ scenarios }: RunTally): string[] {
  const played = [...scenarios.values()].filter(({ samples }) => samples.test.length > 0);
  // A stored file has what it has.
  const noLoss: string[] = [...Object.values(NOT_APPLICABLE), NOT_STORED];
  const gaps = played.flatMap(({ id, samples }) =>
    METRICS.flatMap(({ id: metric, gates }) => {
      const reading = samples.test[0]?.readings[metric];
      const isMissing = gates !== false && typeof reading === 'object' && !sampleAt(samples.test, metric, 0);
      const isLoss = isMissing && !noLoss.includes(reading.unavailable);
      return isLoss ? { id, metric, reason: reading.unavailable } : [];
    }),
  );
  return [...new Set(gaps.map(({ reason }) => reason))].map((reason) => {
    const listed = (key: 'id' | 'metric'): string[] => [
      ...new Set(gaps.flatMap((gap) => (gap.reason === reason ? gap[key] : []))),
    ];
    const where =
      listed('id').length === played.length && played.length > 1 ? 'any scenario' : listed('id').join(', ');
    return `There is no ${listed('metric').join(', ')} in ${where}: ${reason}.`;
  });
}

function isThin({ liveSides, samples }: ScenarioTally): boolean {
  const launches = new Set(samples.baseline.map(({ launch }) => launch));
  return !liveSides.includes('baseline') && launches.size < UNPAIRED.launches;
}

function differencesBetweenSides({ plan: { baseline, test, machine }, browsers }: RunTally): string[] {
  const warnings: string[] = [];
  if (baseline?.machine && !isSameMachine(baseline.machine, machine)) {
    warnings.push(
      `The baseline comes from another machine: ${nameOf(baseline.machine)}, against ${nameOf(machine)}.`,
    );
  }
  if (
    baseline &&
    !baseline.live &&
    browsers.baseline &&
    browsers.test &&
    browsers.baseline !== browsers.test
  ) {
    warnings.push(
      `The baseline was measured in version ${browsers.baseline} of the browser, and this build in ${browsers.test}, so a change may be the browser's. Measure the baseline again.`,
    );
  }
  if (baseline && baseline.build.mode !== test.build.mode) {
    warnings.push(`A ${test.build.mode} build is compared with a ${baseline.build.mode} build.`);
  }
  return warnings;
}

function isSameMachine(one: Machine, other: Machine): boolean {
  const bothDescribed = one.description !== undefined && other.description !== undefined;
  return one.platform === other.platform && (!bothDescribed || one.description === other.description);
}

function nameOf({ platform, description }: Machine): string {
  return description === undefined ? platform : `${platform} (${description})`;
}

function oneSidedMetrics(judgements: Judgements): string[] {
  return (['test', 'baseline'] as const).flatMap((side) => {
    const lacking = [...judgements].flatMap(([{ id }, { oneSided }]) =>
      oneSided.filter(({ missingOn }) => missingOn === side).map(({ metric }) => ({ id, metric })),
    );
    if (lacking.length === 0) return [];
    const metrics = [...new Set(lacking.map(({ metric }) => metric))].join(', ');
    const scenarios = [...new Set(lacking.map(({ id }) => id))].join(', ');
    return `Not judged, because the ${side} side could not measure it: ${metrics} (in ${scenarios}).`;
  });
}
