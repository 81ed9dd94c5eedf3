import { rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { readEventLog } from './event-log.ts';
import { leakEventSchema } from './leak-event-schema.ts';

/** Snapshots that only cleared a suspicion are large, and of no more use. */
export async function removeSnapshots(folder: string): Promise<void> {
  const events = await readEventLog(folder, leakEventSchema);
  const files = events.flatMap((event) =>
    event.type === 'growth' || event.type === 'baseline' ? event.files : [],
  );
  // A baseline's come later, and lie deeper.
  for (const file of files.reverse()) {
    await rm(join(folder, file), { force: true });
    // It goes with its last file.
    for (let inner = dirname(file); inner !== dirname(inner); inner = dirname(inner))
      await rmdir(join(folder, inner)).catch(() => {});
  }
}
