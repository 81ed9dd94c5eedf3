import { ChatrigError } from '../../core/errors.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { eventLogIn } from '../run-files/event-log.ts';
import { createRunFolder, EVENTS_FILE } from '../run-files/run-folder.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { quoted } from '../system/quoted.ts';
import { masked } from '../system/secrets.ts';
import { createTempFolder } from '../system/temp-folder.ts';

/** What the command adds to a use case: it talks to a person. */
export interface Frontend<Results> {
  /** With no `out`, writes to a new folder in `.chatrig`. */
  readonly keepsFiles?: boolean;
  /** Called before the reports are written, so that a full disk does not cost the verdict. */
  onResults?(results: Results, run: { folder?: string; resumable?: boolean }): void;
  onWritten?(folder: string): Promise<void>;
}

/** Where a run's files go. A folder that is not kept takes only what hosts write, and goes with the run. */
export interface Output {
  readonly folder: string;
  readonly isKept: boolean;
}

const REPORTS = [
  EVENTS_FILE,
  'report.html',
  'ci-summary.md',
  'check-results.json',
  'leak-results.json',
  'bisect-results.json',
];

/** Holds the folder of a new run for as long as `work` takes. `writes` names the files that it may replace there. */
export async function withOutput<Results>(
  { out, onStatus }: { readonly out?: string; readonly onStatus?: (message: string) => void },
  { keepsFiles }: Frontend<Results>,
  work: (output: Output) => Promise<Results>,
  writes: readonly string[] = REPORTS,
): Promise<Results> {
  if (out === undefined && !keepsFiles) {
    const { path, remove } = createTempFolder();
    return work({ folder: path, isKept: false }).finally(remove);
  }
  const { path, earlierRunMovedTo, release } = await createRunFolder(out, writes);
  try {
    if (earlierRunMovedTo)
      onStatus?.(`The run that was in that folder is now in ${shownPath(earlierRunMovedTo)}.`);
    return await work({ folder: path, isKept: true });
  } finally {
    await release();
  }
}

/** Gives `work` the run's log and the progress display as sinks, and closes both. */
export async function withSinks<Event, Results>(
  { folder, isKept }: Output,
  progress: MetricSink<Event> | undefined,
  work: (sinks: MetricSink<Event>[]) => Promise<Results>,
): Promise<Results> {
  const log = isKept ? eventLogIn<Event>(folder) : undefined;
  const sinks = [log, progress].filter((sink) => sink !== undefined);
  return work(sinks).finally(() => Promise.all(sinks.map((sink) => sink.close())));
}

/** Hands the results to the frontend, and writes their files where the folder is kept. */
export async function publish<Results>(
  results: Results,
  { folder, isKept, resumable }: Output & { readonly resumable?: boolean },
  frontend: Frontend<Results>,
  write: () => Promise<void>,
): Promise<Results> {
  frontend.onResults?.(masked(results), isKept ? { folder, resumable } : {});
  if (!isKept) return results;
  await write().catch(orRecoverWith('report', { folder, isKept }));
  await frontend.onWritten?.(folder);
  return results;
}

/** For `catch`: tells someone whose disk filled in mid-run which command picks the samples up. */
export function orRecoverWith(command: string, { folder, isKept }: Output): (error: unknown) => never {
  return (error) => {
    if (!isKept || !(error instanceof ChatrigError) || error.code !== 'output') throw error;
    const remedy = `The samples so far are kept. Then run: chatrig ${command} ${quoted(shownPath(folder))}`;
    const hint = [error.hint, remedy].filter(Boolean).join('\n');
    throw new ChatrigError('output', error.message, { hint, cause: error.cause });
  };
}
