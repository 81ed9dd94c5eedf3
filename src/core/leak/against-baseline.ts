import type { BaselineSlope } from './events.ts';
import { isIgnored } from './ignored.ts';
import { type Finding, findingOf, heldRateOf, rateInSnapshots } from './judge.ts';
import type { LeakLog } from './leak-log.ts';
import { unitOf } from './measure.ts';
import { type Series, seriesOf } from './suspicions.ts';
import { risesOf, trendOf } from './trend.ts';

/** Of the baseline's growth. Two launches of one build leak by different amounts, and store by more so. */
const MARGIN = { memory: 0.2, storage: 0.5 };
/** A store that is this full has stopped growing because it must. */
const FULL_SHARE = 0.75;

export interface Judged {
  readonly series: Series;
  readonly finding: Finding;
  /** The growth a step that is held against the build, and against which another's is compared. */
  readonly heldRate: number;
  readonly inBaseline?: BaselineSlope;
}

/** Every measure's finding. With a baseline, a leak is only what grows more than there. */
export function judgeAll(log: LeakLog): Judged[] {
  const [baseline] = log.all('baseline');
  return seriesOf(log).map((series) => {
    const own = findingOf(series, log);
    const judged = { series, finding: own, heldRate: heldRateOf(series, own, log) };
    if (!log.plan.baseline) return judged;
    if (!baseline) return isOpen(judged) ? { ...judged, finding: 'unconfirmed' } : judged;
    const inBaseline = baseline.slopes.find(({ id }) => id === series.measure.id);
    if (!inBaseline && series.measure.rule === 'storage') return judged;
    // A build with no worker has no row for workers, and leaks none.
    const other = inBaseline ?? { id: '', values: series.values.map(() => 0), perStep: 0, heldPerStep: 0 };
    if (!isOpen(judged)) return { ...judged, inBaseline };
    const isWorse =
      series.measure.rule === 'storage' ? storesMore(series, other) : leaksMore(judged, other, log);
    return { ...judged, inBaseline, finding: isWorse ? 'leak' : 'as-baseline' };
  });
}

/** Whether a baseline's figures could change the verdict. */
export function needsBaseline(log: LeakLog): boolean {
  return seriesOf(log).some((series) => isOpen({ series, finding: findingOf(series, log) }));
}

function isOpen({ series, finding }: Pick<Judged, 'series' | 'finding'>): boolean {
  if (series.measure.rule !== 'storage') return finding === 'leak';
  return (
    finding !== 'excused' && (isFull(series) || (series.trend.isSteady && series.rate > series.allowedRate))
  );
}

function isFull({ measure: { quotaMB = Infinity }, values }: Series): boolean {
  return (values.at(-1) ?? 0) > FULL_SHARE * quotaMB;
}

function leaksMore({ series, heldRate }: Judged, baseline: BaselineSlope, log: LeakLog): boolean {
  const usual = Math.max(0, baseline.heldPerStep);
  const excess = heldRate - usual;
  if (excess <= series.allowedRate) return false;
  if (excess > usual || hasNewHolder(series, log)) return true;
  const isCount = unitOf(series.measure) === 'count';
  // Counts that rise by the same at each step have no noise to allow for.
  if (isCount && isRegular(series.values) && isRegular(baseline.values)) return true;
  // What a new chat left is one reading, and has no steps to compare.
  return (
    excess > MARGIN.memory * usual &&
    ((isCount && series.leftByNewChat !== undefined) || drawsAway(series, baseline))
  );
}

/** It counts only beside a holder that both sides have, as a minifier may have renamed them all. */
function hasNewHolder({ measure, allowedRate }: Series, log: LeakLog): boolean {
  const known = log.all('baseline').flatMap(({ suspects }) => suspects);
  const rateOf = (isKnown: boolean): number =>
    rateInSnapshots(
      measure,
      log,
      (growth) =>
        growth.owner === 'app' &&
        !isIgnored(growth, log.plan.ignore) &&
        known.includes(growth.name) === isKnown,
    );
  return rateOf(false) > allowedRate && rateOf(true) > allowedRate;
}

function storesMore(series: Series, baseline: BaselineSlope): boolean {
  const [own = 0, other = 0] = [series.values.at(-1), baseline.values.at(-1)];
  if (isFull(series) && own > (1 + MARGIN.storage) * other) return true;
  // A database shrinks whenever it is compacted, which says nothing of what it is given.
  const usual = Math.max(0, baseline.heldPerStep, trendOf(baseline.values).usualRise);
  return (
    series.rate - usual > Math.max(series.allowedRate, MARGIN.storage * usual) && drawsAway(series, baseline)
  );
}

/** Step by step, as both sides did the same work in each. */
function drawsAway({ values }: Series, baseline: BaselineSlope): boolean {
  const gaps = values
    .slice(0, baseline.values.length)
    .map((value, step) => value - (baseline.values[step] ?? 0));
  return trendOf(gaps).isSteady;
}

function isRegular(values: readonly number[]): boolean {
  return values.length > 3 && new Set(risesOf(values)).size === 1;
}
