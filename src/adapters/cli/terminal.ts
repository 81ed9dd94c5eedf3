import { appendFile, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../core/errors.ts';
import type { Display, Frontend } from '../library/frontend.ts';
import { renderTerminal } from '../reports/terminal.ts';
import { SUMMARY_FILE } from '../run-files/run-folder.ts';
import type { RunResults } from '../run-files/run-kinds.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { EXIT, type ExitCode, print, tell } from './output.ts';
import { benchProgress } from './progress/bench.ts';
import { ProgressDisplay } from './progress/display.ts';
import { leakProgress } from './progress/leak.ts';
import { bisectLines, checkLines, e2eLines, exploreLines } from './progress/lines.ts';

const EXIT_BY_VERDICT: Record<RunResults['verdict'], ExitCode> = {
  pass: EXIT.ok,
  measured: EXIT.ok,
  inconclusive: EXIT.ok,
  regression: EXIT.found,
  leak: EXIT.found,
  broken: EXIT.found,
  failed: EXIT.couldNotMeasure,
};

/** `ifInterrupted` is for a run that has just been stopped. One that was stopped earlier counts by what it found. */
export function exitCodeOf(
  results: RunResults,
  { failOnInconclusive }: Display,
  ifInterrupted?: ExitCode,
): ExitCode {
  const { verdict, interrupted } = results;
  const looksWorse = 'unconfirmed' in results && Boolean(results.unconfirmed?.length);
  const code =
    verdict === 'inconclusive' && (failOnInconclusive || looksWorse) ? EXIT.found : EXIT_BY_VERDICT[verdict];
  return interrupted ? (ifInterrupted ?? (code || EXIT.couldNotMeasure)) : code;
}

/** Prints a run's progress, its verdict and where its report is. */
export function terminalFor({ ci, failOnInconclusive, verbose }: Display): Frontend {
  const display = new ProgressDisplay(process.stderr);
  return {
    display: { ci, failOnInconclusive, verbose },
    keepsFiles: true,
    progress: {
      bench: (earlier) => benchProgress(display, earlier, verbose),
      leak: () => leakProgress(display),
      bisect: bisectLines,
      check: checkLines,
      explore: exploreLines,
      e2e: () => e2eLines,
      close: () => display.close(),
    },
    onReport: (report, folder) => print(`\n${renderTerminal(report, { folder, verbose })}`),
    async onWritten(folder, reportPath) {
      if (reportPath) print(`Report: ${shownPath(reportPath)}`);
      if (ci) await addToJobSummary(folder);
    },
  };
}

async function addToJobSummary(folder: string): Promise<void> {
  const jobSummary = process.env.GITHUB_STEP_SUMMARY;
  if (!jobSummary) return;
  // The verdict's exit code matters more than this copy of it.
  await appendFile(jobSummary, `${await readFile(join(folder, SUMMARY_FILE), 'utf8')}\n`).catch(
    (error: unknown) => tell(`Could not add to GITHUB_STEP_SUMMARY: ${messageOf(error)}`),
  );
}
