import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Page } from 'playwright';
import { RECORDED_FILES, recordPage } from '../page/ui/recording.ts';

export async function recordOnFailure<Result>(
  page: Page,
  folder: string,
  steps: () => Promise<Result>,
): Promise<Result> {
  // Those of an earlier run would be taken for this one's.
  for (const name of RECORDED_FILES) await rm(join(folder, name), { force: true });
  const recording = await recordPage(page);
  try {
    const result = await steps();
    await recording.discard();
    return result;
  } catch (error) {
    const lines = (await recording.keep(folder, {})).map((item) =>
      'path' in item ? `The ${item.kind}: ${item.path}` : `No ${item.kind}: ${item.missing}`,
    );
    // The same error, so that an assertion keeps its diff and its stack.
    if (error instanceof Error) Reflect.set(error, 'message', [error.message, ...lines].join('\n'));
    throw error;
  }
}
