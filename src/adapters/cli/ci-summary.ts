import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../core/errors.ts';
import { writeWhole } from '../run-files/write-file.ts';
import { tell } from './output.ts';

/** Writes `ci-summary.md`, and can add it to the job's summary on GitHub Actions. */
export async function writeCiSummary(folder: string, markdown: string, addsToJob: boolean): Promise<void> {
  await writeWhole(join(folder, 'ci-summary.md'), markdown);
  const jobSummary = process.env.GITHUB_STEP_SUMMARY;
  if (!jobSummary || !addsToJob) return;
  // The verdict's exit code matters more than this copy of it.
  await appendFile(jobSummary, `${markdown}\n`).catch((error: unknown) =>
    tell(`Could not add to GITHUB_STEP_SUMMARY: ${messageOf(error)}`),
  );
}
