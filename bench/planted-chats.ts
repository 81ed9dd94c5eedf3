import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { init } from '../src/index.ts';
import { plantedChats } from '../test/support/planted.ts';

/** `work` gets the config that `init` has written for the planted page with stored chats. */
export async function onPlantedChats<Result>(work: (config: string) => Promise<Result>): Promise<Result> {
  const folder = plantedChats(mkdtempSync(join(tmpdir(), 'chatrig-bench-')));
  try {
    const config = join(folder, 'chatrig.config.jsonc');
    await init({ config });
    return await work(config);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
