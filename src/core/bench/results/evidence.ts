import type { MetricId } from '../../metrics/catalogue.ts';
import { valueIn } from '../../metrics/readings.ts';
import type { Sample } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';
import type { ScenarioJudgement } from '../verdict/judge-run.ts';
import type { BenchResults } from './bench-results.ts';

/** What the instruments saw behind each metric that regressed. */
export function evidenceOf(
  { id, samples }: ScenarioTally,
  { metrics, faults }: ScenarioJudgement,
): NonNullable<BenchResults['evidence']> {
  return metrics.flatMap(({ metric, gated, verdict }) => {
    if (!gated || verdict !== 'regression') return [];
    const isRare = faults.some((fault) => fault.kind === 'spikes' && fault.metric === metric);
    const [typical, worst] = [0.5, 1].map(
      (fraction) => sampleAt(samples.test, metric, fraction)?.evidence?.[metric],
    );
    const test = isRare ? worst : (typical ?? worst);
    const baseline = sampleAt(samples.baseline, metric, 0.5)?.evidence?.[metric];
    return test === undefined ? [] : { scenario: id, metric, test, baseline };
  });
}

/** The sample whose value stands at this fraction of the way from the lowest to the highest. */
export function sampleAt(samples: readonly Sample[], metric: MetricId, fraction: number): Sample | undefined {
  const amountOf = ({ readings }: Sample): number => valueIn(readings, metric) ?? Number.NaN;
  const sorted = samples
    .filter((sample) => !Number.isNaN(amountOf(sample)))
    .sort((one, other) => amountOf(one) - amountOf(other));
  return sorted[Math.round(fraction * (sorted.length - 1))];
}
