import type { MetricId } from '../metrics/catalogue.ts';
import { valueIn } from '../metrics/readings.ts';
import { percentile } from '../stats/descriptive.ts';
import { slopeEstimate } from '../stats/slope.ts';
import { interval95 } from '../stats/t-test.ts';
import { type Sample, SIDES, type Side } from './events.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';

/** How a cost grows with the size of a reply: as size to the power of `exponent`. */
export interface CostGrowth {
  readonly scenario: string;
  readonly side: Side;
  readonly metric: MetricId;
  /** The slope of ln(value) against ln(size), over every sample. */
  readonly exponent: number;
  /** At 95%; null with fewer than three samples. */
  readonly interval: readonly [number, number] | null;
  /** Between the two largest sizes, where a fixed cost flattens the curve least. */
  readonly lastExponent: number;
  /** It is surely nearer to quadratic than to linear, and takes a good part of the largest reply's time. */
  readonly isSteep?: boolean;
  readonly medians: readonly { readonly factor: number; readonly value: number }[];
}

/** Most chats draw all of a reply again for each chunk, so somewhat more than 1 is usual and harmless. */
const STEEP = { exponent: 1.5, shareOfReply: 0.1 };

const GROWING: readonly MetricId[] = ['mainThreadCpuMs', 'layoutDurationMs', 'timeToRenderComplete'];

export function growthOf(run: RunTally): CostGrowth[] {
  const all = [...run.scenarios.values()];
  const families = new Set(all.flatMap(({ scale }) => scale?.of ?? []));
  return [...families].flatMap((scenario) => {
    const sizes = all.filter(({ scale }) => scale?.of === scenario);
    return GROWING.flatMap((metric) =>
      SIDES.flatMap((side) => {
        const fit = fitOf(sizes, side, metric);
        if (!fit) return [];
        const replyMs = fitOf(sizes, side, 'timeToRenderComplete')?.medians.at(-1)?.value ?? 0;
        const matters = (fit.medians.at(-1)?.value ?? 0) >= STEEP.shareOfReply * replyMs;
        return {
          scenario,
          side,
          metric,
          ...fit,
          isSteep: matters && (fit.interval?.[0] ?? 0) > STEEP.exponent,
        };
      }),
    );
  });
}

/**
 * A UI that cannot keep up draws several chunks at once, and its total work then grows no faster
 * than the clock, which hides just the costs that matter. So work is taken as if it had kept up.
 */
function costOf({ readings, timeline }: Sample, metric: MetricId): number {
  const merged = metric === 'timeToRenderComplete' ? 1 : Math.max(1, timeline?.arrivalsPerUpdate ?? 1);
  return (valueIn(readings, metric) ?? 0) * merged;
}

function fitOf(
  sizes: readonly ScenarioTally[],
  side: Side,
  metric: MetricId,
): Omit<CostGrowth, 'scenario' | 'side' | 'metric'> | undefined {
  const measured = sizes
    .map(({ scale, samples }) => ({
      factor: scale?.factor ?? 1,
      values: samples[side].map((sample) => costOf(sample, metric)).filter((value) => value > 0),
    }))
    .filter(({ values }) => values.length > 0)
    .sort((one, other) => one.factor - other.factor);
  if (measured.length < 2) return undefined;
  const medians = measured.map(({ factor, values }) => ({ factor, value: percentile(values, 0.5) }));
  const slopeOf = (points: CostGrowth['medians']): ReturnType<typeof slopeEstimate> =>
    slopeEstimate(points.map(({ factor, value }) => ({ x: Math.log(factor), y: Math.log(value) })));
  const estimate = slopeOf(
    measured.flatMap(({ factor, values }) => values.map((value) => ({ factor, value }))),
  );
  return {
    exponent: estimate.value,
    interval: estimate.degreesOfFreedom > 0 ? interval95(estimate) : null,
    lastExponent: slopeOf(medians.slice(-2)).value,
    medians,
  };
}

const MAX_EXPECTED_MS = 120_000;
const STEEP_EXPONENT = 1.3;

/** Why a size is not worth playing, if the two before it show that it would take minutes for each sample. */
export function whyTooLarge({ scale }: ScenarioTally, run: RunTally): string | undefined {
  if (!scale) return undefined;
  const [before, last] = [...run.scenarios.values()]
    .flatMap(({ scale: other, samples }) => {
      const wallMs = samples.test[0]?.wallMs;
      return other?.of === scale.of && other.factor < scale.factor && wallMs ? [{ ...other, wallMs }] : [];
    })
    .slice(-2);
  if (!before || !last) return undefined;
  const exponent = Math.log(last.wallMs / before.wallMs) / Math.log(last.factor / before.factor);
  const expectedMs = last.wallMs * (scale.factor / last.factor) ** exponent;
  if (exponent <= STEEP_EXPONENT || expectedMs <= MAX_EXPECTED_MS) return undefined;
  return `at the growth so far, one sample would take ${Math.round(expectedMs / 1000)} s`;
}
