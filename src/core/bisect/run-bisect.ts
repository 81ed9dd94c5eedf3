import type { BenchResults } from '../bench/results/bench-results.ts';
import { ChatrigError } from '../errors.ts';
import { EventLog, openingOf } from '../events.ts';
import { type JournalPorts, openJournal } from '../journal.ts';
import {
  type BisectFact,
  type BisectPlan,
  type BisectResults,
  type BisectStep,
  bisectResultsOf,
} from './bisect-results.ts';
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

export interface BisectPorts extends JournalPorts<BisectFact> {
  readonly graph: CommitGraph;
  /** Rejects with a `ChatrigError` if either commit does not build. */
  compare(comparison: CommitComparison): Promise<BenchResults>;
  /** Gets the results as they would be if it were stopped now: at the start, and after each step. */
  onProgress(results: BisectResults): Promise<void>;
  readonly signal?: AbortSignal;
}

type Ends = Pick<BisectPlan, 'good' | 'bad'>;

/** Finds the first commit with the regression that `bad` has against `good`. It keeps no state but what `compare` gives. */
export async function runBisect(ports: BisectPorts, plan: BisectPlan): Promise<BisectResults> {
  const { graph, signal } = ports;
  const { record, tally } = await openJournal(
    ports,
    openingOf('bisect', plan),
    (events) => new EventLog(events),
  );
  const soFar = (): BisectResults => bisectResultsOf(tally.events);

  async function note(step: BisectStep): Promise<void> {
    await record({ type: 'compared', step });
    await ports.onProgress(soFar());
  }

  async function compare(comparison: CommitComparison): Promise<BenchResults> {
    const results = await ports.compare(comparison);
    signal?.throwIfAborted();
    return results;
  }

  /** The two ends have shown that the set-up works, so what fails now is the commit. */
  async function attempt(
    comparison: CommitComparison & { focus: Focus },
  ): Promise<{ step: BisectStep; results?: BenchResults }> {
    try {
      const results = await compare(comparison);
      return { step: stepOf(comparison, results, shows(results, comparison.focus)), results };
    } catch (error) {
      if (signal?.aborted || !(error instanceof ChatrigError) || error.code === 'output') throw error;
      const { commit, baseline } = comparison;
      return { step: { commit, baseline, status: 'skipped', reason: error.message } };
    }
  }

  /**
   * Gives the newest good commit and the oldest bad one. A merged branch is searched apart and against
   * its own start, as it may lack a speed-up that `good` has.
   */
  async function narrow(ends: Ends, focus: Focus): Promise<Ends> {
    const skipped = new Set<Commit>();
    let { good, bad } = ends;
    let suspects = await graph.lineBetween(good, bad);
    for (;;) {
      await record({ type: 'found', findings: { suspects } });
      const untried = suspects.slice(0, -1).filter((each) => !skipped.has(each));
      const commit = untried[Math.floor(untried.length / 2)];
      if (!commit) break;
      const { step } = await attempt({ commit, baseline: ends.good, focus });
      const after = suspects.indexOf(commit) + 1;
      if (step.status === 'bad') [bad, suspects] = [commit, suspects.slice(0, after)];
      else if (step.status === 'good') [good, suspects] = [commit, suspects.slice(after)];
      else skipped.add(commit);
      await note(step);
    }
    const branch = suspects.length === 1 ? await graph.branchMergedBy(bad, good) : undefined;
    if (!branch) return { good, bad };
    const { step } = await attempt({ commit: branch.bad, baseline: branch.good, focus });
    await note(step);
    return step.status === 'bad' ? narrow(branch, focus) : { good, bad };
  }

  /** Compares the two, which guards against one wrong step, and finds the function. */
  async function confirm({ good: baseline, bad: commit }: Ends, whole: Focus): Promise<void> {
    const { suspects, steps } = soFar();
    const focus = shareOf(whole, SHARES.culprit);
    const { step, results } = await attempt({ commit, baseline, focus, blame: true });
    const { blame = [], blamedPackages = [], unexplained = [] } = results ?? {};
    const [before = 0, after = 0] = steps.find((each) => each.commit.hash === baseline.hash)?.values ?? [];
    const message = `${shortHash(baseline)} has a part of the regression already. Bisect again with --bad ${shortHash(baseline)}.`;
    const hasPart = whole.metric !== undefined && after - before > SHARES.culprit * whole.delta;
    const firstBad = step.status === 'bad' && suspects.length === 1 ? commit.hash : null;
    await record({ type: 'found', findings: { firstBad, blame, blamedPackages, unexplained } });
    if (firstBad && hasPart) await record({ type: 'warning', message });
    await note(step);
  }

  try {
    await ports.onProgress(soFar());
    const ends = { commit: plan.bad, baseline: plan.good };
    const results = await compare(ends);
    const focus = focusOf(results);
    const verdict = results.verdict === 'measured' ? 'failed' : results.verdict;
    await record({ type: 'found', findings: { verdict, focus } });
    for (const message of results.warnings) await record({ type: 'warning', message });
    await note(stepOf({ ...ends, focus }, results, verdict === 'pass' ? false : focus && true));
    if (focus) await confirm(await narrow(plan, shareOf(focus, SHARES.bad)), focus);
    await record({ type: 'ended' });
  } catch (error) {
    if (!signal?.aborted) throw error;
  }
  return soFar();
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
