import { whatElse } from '../../blame/what-else.ts';
import { typicalTimeline } from '../../metrics/timeline.ts';
import { gatesWith, isOfWork, type Judgements } from '../verdict/judge-run.ts';
import type { BenchResults } from './bench-results.ts';

export function blameResults(
  judgements: Judgements,
): Pick<BenchResults, 'blame' | 'blamedPackages' | 'unexplained'> {
  const profiled = [...judgements].flatMap(([{ blame, id: scenario, samples }, judgement]) => {
    const rises = gatesWith(judgement, 'regression');
    if (!blame || !rises.some(isOfWork)) return [];
    const explanation = whatElse(
      blame,
      rises,
      typicalTimeline(samples.baseline),
      typicalTimeline(samples.test),
    );
    return { scenario, blame, explanation };
  });
  const explained = profiled.filter(({ explanation }) => explanation === undefined);
  return {
    blame: explained.flatMap(({ scenario, blame }) => blame.functions.map((each) => ({ scenario, ...each }))),
    blamedPackages: explained.flatMap(({ scenario, blame }) =>
      blame.packages.map((each) => ({ scenario, ...each })),
    ),
    unexplained: profiled.flatMap(({ scenario, explanation }) =>
      explanation ? { scenario, explanation } : [],
    ),
  };
}
