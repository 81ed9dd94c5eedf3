import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';

// A run's own results, written inside the folder, must not make it a different build.
const IGNORED_NAMES = new Set(['.git', '.chatrig']);

/**
 * A hash of the names and content of files and folders, wherever they stand and whenever they were
 * written, so that shards on different machines agree. A path that is missing counts as empty.
 */
export async function hashFiles(
  paths: readonly string[],
  ignoredNames: readonly string[] = [],
): Promise<string> {
  const hash = createHash('sha256');
  const visited = new Set<string>();
  async function visit(path: string, name: string): Promise<void> {
    const info = await stat(path).catch(() => undefined);
    if (info?.isFile()) {
      hash.update(`${name}\0${info.size}\0`);
      for await (const chunk of createReadStream(path)) hash.update(chunk);
    } else if (info?.isDirectory()) {
      // Links can form a loop.
      const real = await realpath(path);
      if (visited.has(real)) return;
      visited.add(real);
      for (const entry of (await readdir(path)).sort()) {
        if (!IGNORED_NAMES.has(entry) && !ignoredNames.includes(entry))
          await visit(join(path, entry), `${name}/${entry}`);
      }
    }
  }
  for (const [index, path] of paths.entries()) {
    await visit(path, String(index)).catch((cause: unknown) => {
      throw new ChatrigError('input', `Cannot read all of ${path}: ${messageOf(cause)}`, { cause });
    });
  }
  return hash.digest('hex').slice(0, 16);
}
