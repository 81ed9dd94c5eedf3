import type { BenchResults } from '../../core/bench/results/bench-results.ts';
import type { RareFault } from '../../core/bench/verdict/rare-faults.ts';
import { UNMAPPED } from '../../core/blame/rank-blame.ts';
import { metricById } from '../../core/metrics/catalogue.ts';
import type { Occurrences } from '../../core/stats/fisher.ts';
import { changeOf } from './bench-tables.ts';
import { amount } from './figures.ts';
import { some } from './wording.ts';

const MAX_CAUSES = 3;
const NO_MAPS =
  ' Source maps are missing, so names are minified and libraries cannot be told from your code. Build with them: build.sourcemap in Vite, productionBrowserSourceMaps in Next.js, devtool in webpack, --sourcemap in esbuild.';

/** In a few words each, what gave a scenario this verdict. */
export function causesOf(
  { comparison, faults = [], limits = [] }: BenchResults,
  scenario: string,
  verdict: string,
): string {
  const isCause = (each: { scenario: string; verdict: string }): boolean =>
    each.scenario === scenario && each.verdict === verdict;
  const rare = faults.filter(isCause);
  const rows = comparison
    .filter(isCause)
    .filter(({ metric }) => !rare.some((fault) => fault.kind === 'spikes' && fault.metric === metric));
  const worstFirst = rows.toSorted((one, other) => other.delta / other.margin - one.delta / one.margin);
  const changes = worstFirst.map((row) => `${metricById(row.metric).title} ${changeOf(row)}`);
  const excesses = limits
    .filter(isCause)
    .map(
      ({ metric, unit, median, limit }) =>
        `${metricById(metric).title} ${amount(median ?? 0, unit)} against a limit of ${amount(limit, unit)}`,
    );
  return some([...rare.map(inBrief), ...changes, ...excesses], MAX_CAUSES);
}

export function culpritSentence({ blame }: Pick<BenchResults, 'blame'>): string | undefined {
  const [first] = blame.toSorted((one, other) => other.addedMs - one.addedMs);
  return (
    first &&
    `The function that added most is ${first.function} (${first.source}): ${amount(first.addedMs, 'ms')} in ${first.scenario}.${blame.some((each) => each.package === UNMAPPED) ? NO_MAPS : ''}`
  );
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
          `${capitalised(metricById(metric).title)}: ${test}${baseline === undefined ? '' : ` Baseline: ${baseline}`}`,
      ),
  ];
}

function inBrief(fault: RareFault): string {
  if (fault.kind === 'failures') return `${samples(fault.test)} failed`;
  if (fault.kind === 'unmeasured') return `no ${metricById(fault.metric).title}, as ${fault.cause}`;
  return `${metricById(fault.metric).title} up to ${amount(fault.worst, metricById(fault.metric).unit)} in ${samples(fault.test)}`;
}

function inFull(fault: RareFault): string {
  if (fault.kind === 'failures') return `The reply failed in ${samples(fault.test)}`;
  if (fault.kind === 'unmeasured')
    return `There is no ${metricById(fault.metric).title}, as ${fault.cause}, in ${samples(fault.test)}`;
  const [over, worst] = [fault.over, fault.worst].map((value) =>
    amount(value, metricById(fault.metric).unit),
  );
  return `${capitalised(metricById(fault.metric).title)}: ${over === worst ? worst : `between ${over} and ${worst}`} in ${samples(fault.test)}`;
}

/** An id stays as it is written. */
function capitalised(title: string): string {
  return title.includes(' ') ? title.charAt(0).toUpperCase() + title.slice(1) : title;
}

function samples({ count, among }: Occurrences): string {
  return `${count} of ${among} samples`;
}
