import { join } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import type { Timed } from '../../core/events.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { JsonLinesSink, writeJsonLines } from '../run-files/json-lines.ts';
import {
  baselineCopyIn,
  createRunFolder,
  EVENTS_FILE,
  REPORT_FILE,
  SUMMARY_FILE,
} from '../run-files/run-folder.ts';
import type { RunKind } from '../run-files/run-kinds.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { type Writing, writeResults } from '../run-files/write-results.ts';
import { quoted } from '../system/quoted.ts';
import { masked } from '../system/secrets.ts';
import { createTempFolder } from '../system/temp-folder.ts';
import type { Frontend } from './frontend.ts';

/** A folder that is not kept takes only what hosts write, and goes with the run. */
export interface Output {
  readonly outDir: string;
  readonly isKept: boolean;
}

interface FolderSetup {
  readonly frontend: Frontend;
  readonly out?: string;
  readonly onStatus?: (message: string) => void;
  /** The folder of a run that goes on, which the caller has claimed. */
  readonly claimed?: string;
}

export interface RunSetup<Fact> extends FolderSetup, Writing {
  /** The caller's, which are left open. */
  readonly sinks?: readonly MetricSink<Timed<Fact>>[];
  /** Shows the events to a person. */
  progress?(outDir: string): ((event: Timed<Fact>) => void) | undefined;
  /** What the log has at the start. Writing it anew drops a last line that a kill cut short. */
  readonly earlier?: readonly Timed<Fact>[];
  readonly baselineLabel?: string;
  readonly isResumable?: boolean;
}

/** Gives a run of any kind its folder and its log, and hands out what it found with no secret in it. */
export function run<Fact, Results>(
  kind: RunKind<Fact, Results>,
  setup: RunSetup<Fact>,
  execute: (output: Output & { readonly sinks: MetricSink<Timed<Fact>>[] }) => Promise<Results>,
): Promise<Results> {
  const own = kind.resultsFile ? [kind.resultsFile, REPORT_FILE] : [];
  const copy = baselineCopyIn(setup.out ?? '', setup.baselineLabel, setup.baseline);
  return inFolder(setup, [EVENTS_FILE, SUMMARY_FILE, ...own, ...copy], async (output) => {
    const { outDir, isKept } = output;
    const path = join(outDir, EVENTS_FILE);
    if (isKept && setup.earlier) await writeJsonLines(path, masked(setup.earlier));
    const log = new JsonLinesSink<Timed<Fact>>(path);
    const show = setup.progress?.(outDir);
    const append = async (event: Timed<Fact>): Promise<void> => {
      if (isKept) await log.append(masked(event));
      show?.(event);
      for (const sink of setup.sinks ?? []) await sink.append(masked(event));
    };
    const results = await execute({ ...output, sinks: [{ append, close: () => log.close() }] })
      .finally(() => setup.frontend.progress?.close())
      .catch(withRescue(isKept ? kind.rescue : undefined, outDir));
    return publish(kind, results, isKept ? outDir : undefined, setup);
  });
}

/** Shows the results, and writes their files if there is a folder. A full disk must not cost the verdict. */
export async function publish<Fact, Results>(
  kind: RunKind<Fact, Results>,
  results: Results,
  folder: string | undefined,
  setup: RunSetup<Fact>,
): Promise<Results> {
  const { frontend, isResumable } = setup;
  const [shown, shownFolder] = [masked(results), folder && shownPath(folder)];
  const view = {
    folder: shownFolder,
    resumeFolder: isResumable ? shownFolder : undefined,
    isBrief: !frontend.display?.verbose,
    isListed: setup.progress !== undefined,
  };
  frontend.onReport?.(kind.report(shown, view), shownFolder);
  if (folder === undefined) return results;
  await writeResults(kind, folder, shown, setup).catch(withRescue('report', folder));
  await frontend.onWritten?.(folder, kind.resultsFile && join(folder, REPORT_FILE));
  return results;
}

/** Holds a folder for as long as `work` takes. `writes` names the files that it may replace there. */
export async function inFolder<Results>(
  { out, onStatus, frontend, claimed }: FolderSetup,
  writes: readonly string[],
  work: (output: Output) => Promise<Results>,
): Promise<Results> {
  if (claimed !== undefined) return work({ outDir: claimed, isKept: true });
  if (out === undefined && !frontend.keepsFiles) {
    const { path, remove } = createTempFolder();
    return work({ outDir: path, isKept: false }).finally(remove);
  }
  const { path, earlierRunMovedTo, release } = await createRunFolder(out, writes);
  try {
    if (earlierRunMovedTo)
      onStatus?.(`The run that was in that folder is now in ${shownPath(earlierRunMovedTo)}.`);
    return await work({ outDir: path, isKept: true });
  } finally {
    await release();
  }
}

/** For `catch`: tells someone whose disk filled in mid-run which command picks the samples up. */
function withRescue(command: string | undefined, folder: string): (error: unknown) => never {
  return (error) => {
    if (!command || !(error instanceof ChatrigError) || error.code !== 'output') throw error;
    const remedy = `The samples so far are kept. Then run: chatrig ${command} ${quoted(shownPath(folder))}`;
    const hint = [error.hint, remedy].filter(Boolean).join('\n');
    throw new ChatrigError('output', error.message, { hint, cause: error.cause });
  };
}
