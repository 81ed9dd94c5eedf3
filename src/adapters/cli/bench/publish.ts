import { join } from 'node:path';
import type { BenchResults, Verdict } from '../../../core/bench/results/bench-results.ts';
import { benchReport } from '../../reports/bench-report.ts';
import { renderMarkdown } from '../../reports/markdown.ts';
import { renderTerminal } from '../../reports/terminal.ts';
import { writeBenchResults } from '../../run-files/write-results.ts';
import { writeCiSummary } from '../ci-summary.ts';
import { EXIT, type ExitCode } from '../command.ts';
import { print, shownPath } from '../output.ts';
import type { VerdictFlags } from './bench-flags.ts';

const EXIT_BY_VERDICT: Record<Verdict, ExitCode> = {
  pass: EXIT.ok,
  measured: EXIT.ok,
  inconclusive: EXIT.ok,
  regression: EXIT.found,
  failed: EXIT.couldNotMeasure,
};

export interface Publishing extends VerdictFlags {
  /** Without one, nothing is written. */
  readonly folder?: string;
  readonly resumable?: boolean;
  /** The file that the baseline was read from, which may hold more than this run took from it. */
  readonly baseline?: string | false;
  /** Write `ci-summary.md` even without `--ci`. */
  readonly summary?: boolean;
}

/** Turns one verdict into the terminal's text, the run's files and the exit code. */
export async function publish(results: BenchResults, options: Publishing): Promise<ExitCode> {
  const { folder, ci, resumable, verbose, failOnInconclusive } = options;
  const shown = folder && shownPath(folder);
  print(
    `\n${renderTerminal(benchReport(results, resumable ? shown : undefined), { folder: shown, verbose })}`,
  );
  if (folder !== undefined) {
    await writeBenchResults(folder, results, options.baseline || undefined);
    print(`Report: ${shownPath(join(folder, 'report.html'))}`);
  }
  if (folder !== undefined && (ci || options.summary))
    await writeCiSummary(folder, renderMarkdown(benchReport(results)), ci === true);
  return results.verdict === 'inconclusive' && failOnInconclusive
    ? EXIT.found
    : EXIT_BY_VERDICT[results.verdict];
}
