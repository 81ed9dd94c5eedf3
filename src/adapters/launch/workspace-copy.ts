import {
  chmod,
  lstat,
  mkdir,
  readdir,
  readFile,
  readlink,
  realpath,
  rm,
  stat,
  symlink,
  writeFile,
} from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import type { Workspace } from './launcher.ts';

/** A string is a link's target. */
type Folder = Map<string, Folder | string | { readonly content: Buffer; readonly mode: number }>;

/** Copies `source` to `path`. It is read once, so a later edit of it does not reach this launch. */
export async function copyWorkspace(source: string, path: string): Promise<Workspace> {
  const original = await readFolder(await realpath(source));
  const restore = (): Promise<void> => restoreFolder(path, original);
  await restore();
  return { path, restore };
}

/** No link in the copy leads out of it, so that an edit cannot reach the user's files. `roots` are being copied. */
async function readFolder(path: string, roots: readonly string[] = [path]): Promise<Folder> {
  const folder: Folder = new Map();
  for (const name of await readdir(path)) {
    const real = await realpath(join(path, name)).catch(() => undefined);
    // A link to nothing is left out, as is one to a folder around the workspace.
    if (real === undefined || roots.some((root) => root !== real && isWithin(real, root))) continue;
    const info = await stat(real);
    if (info.isFile())
      // The copy must be editable even where the package is installed read-only.
      folder.set(name, { content: await readFile(real), mode: (info.mode & 0o777) | 0o200 });
    else if (!info.isDirectory()) continue;
    else if (real === join(path, name)) folder.set(name, await readFolder(real, roots));
    else if (isWithin(roots.at(-1) ?? path, real)) folder.set(name, relative(path, real) || '.');
    else if (!roots.includes(real)) folder.set(name, await readFolder(real, [...roots, real]));
  }
  return folder;
}

function isWithin(folder: string, path: string): boolean {
  return join(path, sep).startsWith(join(folder, sep));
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
    if (typeof entry === 'string') {
      if (entry === (await readlink(child).catch(() => undefined))) continue;
      await rm(child, { recursive: true, force: true });
      await symlink(entry, child, 'junction');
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
