import { chmod, lstat, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Workspace } from './launcher.ts';

type Folder = Map<string, Folder | { readonly content: Buffer; readonly mode: number }>;

/** Copies `source` to `path`. It is read once, so a later edit of it does not reach this launch. */
export async function copyWorkspace(source: string, path: string): Promise<Workspace> {
  const original = await readFolder(source);
  const restore = (): Promise<void> => restoreFolder(path, original);
  await restore();
  return { path, restore };
}

async function readFolder(path: string): Promise<Folder> {
  const folder: Folder = new Map();
  for (const name of await readdir(path)) {
    const child = join(path, name);
    const info = await lstat(child);
    if (info.isDirectory()) folder.set(name, await readFolder(child));
    // The copy must be editable even where the package is installed read-only.
    else folder.set(name, { content: await readFile(child), mode: (info.mode & 0o777) | 0o200 });
  }
  return folder;
}

// Each write wakes the host's file watchers, so files that are already right are left alone.
async function restoreFolder(path: string, original: Folder): Promise<void> {
  if (!(await lstat(path).catch(() => undefined))?.isDirectory()) {
    await rm(path, { force: true });
    await mkdir(path, { recursive: true });
  }
  for (const name of await readdir(path)) {
    if (!original.has(name)) await rm(join(path, name), { recursive: true, force: true });
  }
  for (const [name, entry] of original) {
    const child = join(path, name);
    if (entry instanceof Map) {
      await restoreFolder(child, entry);
      continue;
    }
    const info = await lstat(child).catch(() => undefined);
    if (!info?.isFile()) {
      await rm(child, { recursive: true, force: true });
      await writeFile(child, entry.content);
    }
    if (!info?.isFile() || (info.mode & 0o777) !== entry.mode) await chmod(child, entry.mode);
    if (!entry.content.equals(await readFile(child))) await writeFile(child, entry.content);
  }
}
