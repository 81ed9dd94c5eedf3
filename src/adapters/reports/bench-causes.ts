import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import type { Fault } from '../../core/bench/verdict/rare-faults.ts';
import { metricById } from '../../core/metrics/catalogue.ts';
import type { Occurrences } from '../../core/stats/fisher.ts';
import { changeOf } from './bench-tables.ts';
import { amount } from './figures.ts';

/** In a few words each, what gave a scenario this verdict. */
export function causesOf(
  { comparison, faults = [] }: BenchResults,
  scenario: string,
  verdict: string,
): string {
  const isCause = (each: { scenario: string; verdict: string }): boolean =>
    each.scenario === scenario && each.verdict === verdict;
  const rare = faults.filter(isCause);
  const rows = comparison
    .filter(isCause)
    .filter(({ metric }) => !rare.some((fault) => fault.kind === 'spikes' && fault.metric === metric));
  return [...rare.map(inBrief), ...rows.map((row) => `${row.metric} ${changeOf(row)}`)].join(', ');
}

/** A sentence or two on each of them that a table's row does not tell. */
export function causeSentences({ faults = [], evidence = [] }: BenchResults, scenario: string): string[] {
  const isOwn = (each: { scenario: string }): boolean => each.scenario === scenario;
  return [
    ...faults.filter(isOwn).map((fault) => {
      const doubt = fault.verdict === 'regression' ? '' : ' That may be chance, but it is no pass.';
      const cause = fault.kind === 'failures' ? ` The last: ${fault.cause}` : '';
      return `${inFull(fault)}, against ${samples(fault.baseline)} of the baseline.${doubt}${cause}`;
    }),
    ...evidence
      .filter(isOwn)
      .map(
        ({ metric, test, baseline }) =>
          `${metric}: ${test}${baseline === undefined ? '' : ` Baseline: ${baseline}`}`,
      ),
  ];
}

function inBrief(fault: Fault): string {
  if (fault.kind === 'failures') return `${samples(fault.test)} failed`;
  if (fault.kind === 'unmeasured') return `no ${fault.metric}, as ${fault.cause}`;
  return `${fault.metric} up to ${amount(fault.worst, metricById(fault.metric).unit)} in ${samples(fault.test)}`;
}

function inFull(fault: Fault): string {
  if (fault.kind === 'failures') return `The reply failed in ${samples(fault.test)}`;
  if (fault.kind === 'unmeasured')
    return `${fault.metric} is missing, as ${fault.cause}, in ${samples(fault.test)}`;
  const [over, worst] = [fault.over, fault.worst].map((value) =>
    amount(value, metricById(fault.metric).unit),
  );
  return `${fault.metric} was between ${over} and ${worst} in ${samples(fault.test)}`;
}

function samples({ count, among }: Occurrences): string {
  return `${count} of ${among} samples`;
}
