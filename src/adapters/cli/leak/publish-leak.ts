import { join } from 'node:path';
import type { LeakResults } from '../../../core/leak/leak-results.ts';
import { leakReport } from '../../reports/leak-report.ts';
import { renderMarkdown } from '../../reports/markdown.ts';
import { renderTerminal } from '../../reports/terminal.ts';
import { writeLeakResults } from '../../run-files/write-results.ts';
import { writeCiSummary } from '../ci-summary.ts';
import { EXIT, type ExitCode } from '../command.ts';
import { print, shownPath } from '../output.ts';

const EXIT_BY_VERDICT: Record<LeakResults['verdict'], ExitCode> = {
  pass: EXIT.ok,
  leak: EXIT.found,
  failed: EXIT.couldNotMeasure,
};

export interface LeakPublishing {
  readonly folder: string;
  readonly ci?: boolean;
  readonly verbose?: boolean;
  /** Write `ci-summary.md` even without `--ci`. */
  readonly summary?: boolean;
}

/** Turns one verdict into the terminal's text, the run's files and the exit code. */
export async function publishLeak(results: LeakResults, options: LeakPublishing): Promise<ExitCode> {
  const { folder, ci, verbose, summary } = options;
  print(`\n${renderTerminal(leakReport(results), { folder: shownPath(folder), verbose })}`);
  await writeLeakResults(folder, results);
  print(`Report: ${shownPath(join(folder, 'report.html'))}`);
  if (ci || summary) await writeCiSummary(folder, renderMarkdown(leakReport(results)), ci === true);
  return EXIT_BY_VERDICT[results.verdict];
}
