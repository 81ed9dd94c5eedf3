import type { Metric } from '../../metrics/catalogue.ts';
import { type Readings, valueIn } from '../../metrics/readings.ts';
import type { InLaunch } from '../../stats/launches.ts';
import type { Side } from '../events.ts';
import type { ScenarioTally } from '../scenario-tally.ts';

/** One scenario's values of one metric. Where it is paired, the two sides line up value by value. */
export type Series = Readonly<Record<Side, readonly InLaunch[]>> & { readonly isPaired: boolean };

interface Taken {
  readonly launch: number;
  readonly readings: Readings;
}

/** The values that a metric is judged on: whole pairs, or else everything that each side has. */
export function seriesOf(scenario: ScenarioTally, { id, isPerLaunch, needs }: Metric): Series {
  const has = ({ readings }: Taken): boolean => valueIn(readings, id) !== undefined;
  const valuesIn = (samples: readonly Taken[]): InLaunch[] =>
    samples
      .flatMap(({ launch, readings }) =>
        has({ launch, readings }) ? { launch, value: Number(readings[id]) } : [],
      )
      .filter(
        ({ launch }, at, all) => !isPerLaunch || all.findIndex((each) => each.launch === launch) === at,
      );
  const all = isPerLaunch ? scenario.group.flatMap(({ pairs }) => pairs) : scenario.pairs;
  const pairs = scenario.paired ? all.filter(({ baseline, test }) => has(baseline) && has(test)) : [];
  const counted = needs.includes('counts') && !scenario.samples.test.some(has) && scenario.counting?.readings;
  const sideOf = (side: Side): InLaunch[] => {
    if (counted) return valuesIn([{ launch: 0, readings: counted[side] }]);
    return valuesIn(pairs.length > 0 ? pairs.map((pair) => pair[side]) : scenario.samples[side]);
  };
  return { baseline: sideOf('baseline'), test: sideOf('test'), isPaired: pairs.length > 0 };
}

export function valuesOf(side: readonly InLaunch[]): number[] {
  return side.map(({ value }) => value);
}
