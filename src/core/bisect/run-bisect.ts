import type { BenchResults } from '../bench/results/bench-results.ts';
import { ChatrigError } from '../errors.ts';
import { BISECT_FORMAT_VERSION, type BisectResults, type BisectStep } from './bisect-results.ts';
import { type Commit, type CommitGraph, shortHash } from './commit-graph.ts';
import { type Focus, focusOf, rowOf, shareOf, shows } from './focus.ts';

/** Halfway is furthest from both a good commit and a bad one. The one that is named must bring a quarter by itself. */
const SHARES = { bad: 1 / 2, culprit: 1 / 4 };

export interface CommitComparison {
  readonly commit: Commit;
  readonly baseline: Commit;
  readonly focus?: Focus;
  readonly blame?: boolean;
}

export interface BisectPorts {
  readonly graph: CommitGraph;
  /** Rejects with a `ChatrigError` if either commit does not build. */
  compare(comparison: CommitComparison): Promise<BenchResults>;
  /** Gets the results as they would be if it were stopped now: at the start, and after each step. */
  onProgress(results: BisectResults): Promise<void>;
  readonly signal?: AbortSignal;
}

type Ends = Pick<BisectResults, 'good' | 'bad'>;
type Start = Pick<BisectResults, 'good' | 'bad' | 'timestamp' | 'setUp' | 'invocation'>;

/** Finds the first commit with the regression that `bad` has against `good`. It keeps no state but what `compare` gives. */
export async function runBisect(ports: BisectPorts, start: Start): Promise<BisectResults> {
  const bisection = new Bisection(ports, start);
  try {
    await bisection.run();
    return { ...bisection.results, interrupted: false };
  } catch (error) {
    if (ports.signal?.aborted) return bisection.results;
    throw error;
  }
}

class Bisection {
  results: BisectResults;
  readonly #ports: BisectPorts;

  constructor(ports: BisectPorts, start: Start) {
    this.#ports = ports;
    this.results = {
      formatVersion: BISECT_FORMAT_VERSION,
      verdict: 'inconclusive',
      interrupted: true,
      firstBad: null,
      ...{ suspects: [], steps: [], blame: [], blamedPackages: [], unexplained: [], warnings: [] },
      ...start,
    };
  }

  async run(): Promise<void> {
    const { good, bad } = this.results;
    await this.#note({});
    const ends = await this.#compare({ commit: bad, baseline: good });
    const focus = focusOf(ends);
    const verdict = ends.verdict === 'measured' ? 'failed' : ends.verdict;
    const step = stepOf(
      { commit: bad, baseline: good, focus },
      ends,
      verdict === 'pass' ? false : focus && true,
    );
    await this.#note({ verdict, focus, warnings: ends.warnings }, step);
    if (focus) await this.#confirm(await this.#narrow({ good, bad }, shareOf(focus, SHARES.bad)), focus);
  }

  /**
   * Gives the newest good commit and the oldest bad one. A merged branch is searched apart and against
   * its own start, as it may lack a speed-up that `good` has.
   */
  async #narrow(ends: Ends, focus: Focus): Promise<Ends> {
    const { graph } = this.#ports;
    const skipped = new Set<Commit>();
    let { good, bad } = ends;
    let suspects = await graph.lineBetween(good, bad);
    for (;;) {
      this.results = { ...this.results, suspects };
      const untried = suspects.slice(0, -1).filter((each) => !skipped.has(each));
      const commit = untried[Math.floor(untried.length / 2)];
      if (!commit) break;
      const { step } = await this.#try({ commit, baseline: ends.good, focus });
      const after = suspects.indexOf(commit) + 1;
      if (step.status === 'bad') [bad, suspects] = [commit, suspects.slice(0, after)];
      else if (step.status === 'good') [good, suspects] = [commit, suspects.slice(after)];
      else skipped.add(commit);
      await this.#note({}, step);
    }
    const branch = suspects.length === 1 ? await graph.branchMergedBy(bad, good) : undefined;
    if (!branch) return { good, bad };
    const { step } = await this.#try({ commit: branch.bad, baseline: branch.good, focus });
    await this.#note({}, step);
    return step.status === 'bad' ? this.#narrow(branch, focus) : { good, bad };
  }

  /** Compares the two, which guards against one wrong step, and finds the function. */
  async #confirm({ good: baseline, bad: commit }: Ends, whole: Focus): Promise<void> {
    const { suspects, steps, warnings } = this.results;
    const { step, results } = await this.#try({
      commit,
      baseline,
      focus: shareOf(whole, SHARES.culprit),
      blame: true,
    });
    const { blame = [], blamedPackages = [], unexplained = [] } = results ?? {};
    const [before = 0, after = 0] = steps.find((each) => each.commit.hash === baseline.hash)?.values ?? [];
    const earlier = `${shortHash(baseline)} has a part of the regression already. Bisect again with --bad ${shortHash(baseline)}.`;
    const hasPart = whole.metric !== undefined && after - before > SHARES.culprit * whole.delta;
    const firstBad = step.status === 'bad' && suspects.length === 1 ? commit.hash : null;
    await this.#note(
      {
        firstBad,
        blame,
        blamedPackages,
        unexplained,
        warnings: firstBad && hasPart ? [...warnings, earlier] : warnings,
      },
      step,
    );
  }

  /** The two ends have shown that the set-up works, so what fails now is the commit. */
  async #try(
    comparison: CommitComparison & { focus: Focus },
  ): Promise<{ step: BisectStep; results?: BenchResults }> {
    try {
      const results = await this.#compare(comparison);
      return { step: stepOf(comparison, results, shows(results, comparison.focus)), results };
    } catch (error) {
      if (this.#ports.signal?.aborted || !(error instanceof ChatrigError) || error.code === 'output')
        throw error;
      const { commit, baseline } = comparison;
      return { step: { commit, baseline, status: 'skipped', reason: error.message } };
    }
  }

  async #compare(comparison: CommitComparison): Promise<BenchResults> {
    const results = await this.#ports.compare(comparison);
    this.#ports.signal?.throwIfAborted();
    return results;
  }

  #note(news: Partial<BisectResults>, step?: BisectStep): Promise<void> {
    this.results = { ...this.results, ...news, steps: [...this.results.steps, ...(step ? [step] : [])] };
    return this.#ports.onProgress(this.results);
  }
}

function stepOf(
  { commit, baseline, focus }: CommitComparison,
  results: BenchResults,
  isBad: boolean | undefined,
): BisectStep {
  const row = focus && rowOf(results, focus);
  if (isBad !== undefined)
    return { commit, baseline, status: isBad ? 'bad' : 'good', values: row && [row.baseline, row.test] };
  const cause = results.verdict === 'failed' ? results.failures[0]?.cause : undefined;
  return { commit, baseline, status: 'skipped', reason: cause ?? 'The comparison could not tell.' };
}
