import { appendFile, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../core/errors.ts';
import type { Display } from '../library/bench/invocation.ts';
import type { Frontend } from '../library/run-output.ts';
import type { RunResults as Results } from '../library/stored-runs.ts';
import { benchReport } from '../reports/bench-report.ts';
import { checkReport } from '../reports/check-report.ts';
import { leakReport } from '../reports/leak-report.ts';
import { renderTerminal } from '../reports/terminal.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { SUMMARY_FILE } from '../run-files/write-results.ts';
import { EXIT, type ExitCode } from './command.ts';
import { print, tell } from './output.ts';

const EXIT_BY_VERDICT: Record<Results['verdict'], ExitCode> = {
  pass: EXIT.ok,
  measured: EXIT.ok,
  inconclusive: EXIT.ok,
  regression: EXIT.found,
  leak: EXIT.found,
  broken: EXIT.found,
  failed: EXIT.couldNotMeasure,
};

export function exitCodeOf(
  { verdict, interrupted }: Pick<Results, 'verdict' | 'interrupted'>,
  { failOnInconclusive }: Display,
): ExitCode {
  const code = verdict === 'inconclusive' && failOnInconclusive ? EXIT.found : EXIT_BY_VERDICT[verdict];
  return code === EXIT.ok && interrupted ? EXIT.couldNotMeasure : code;
}

/**
 * Prints a verdict and where its report is. With `--ci`, adds it to the job's summary on GitHub Actions.
 * `isListed` says that each check has had its line.
 */
export function verdictPrinter({ ci, verbose }: Display, isListed = false): Frontend<Results> {
  return {
    keepsFiles: true,
    onResults(results, { folder, resumable }) {
      const shown = folder && shownPath(folder);
      const report =
        'outcomes' in results
          ? benchReport(results, { resumeFolder: resumable ? shown : undefined, isBrief: !verbose })
          : 'checks' in results
            ? checkReport(results, { isListed })
            : leakReport(results);
      print(`\n${renderTerminal(report, { folder: shown, verbose })}`);
    },
    async onWritten(folder) {
      print(`Report: ${shownPath(join(folder, 'report.html'))}`);
      if (ci) await addToJobSummary(folder);
    },
  };
}

export async function addToJobSummary(folder: string): Promise<void> {
  const jobSummary = process.env.GITHUB_STEP_SUMMARY;
  if (!jobSummary) return;
  // The verdict's exit code matters more than this copy of it.
  await appendFile(jobSummary, `${await readFile(join(folder, SUMMARY_FILE), 'utf8')}\n`).catch(
    (error: unknown) => tell(`Could not add to GITHUB_STEP_SUMMARY: ${messageOf(error)}`),
  );
}
