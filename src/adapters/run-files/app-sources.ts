import { existsSync, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { cacheFolder } from '../install/cache.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { gitPaths } from '../system/git.ts';
import { digestOf } from './digests.ts';
import { isRunFile } from './run-folder.ts';

/** What tools install and write as an app runs. Git knows better, where it knows the folder. */
const GENERATED_FOLDER = /^(?:\..*|node_modules|__pycache__|venv|target)$/;
const NOT_CODE = /^(?:\.chatrig.*|node_modules|__pycache__|nohup\.out|.*\.log)$/;

export interface AppSources {
  /** Of the files' names and content, wherever the folder stands. */
  readonly digest: string;
  readonly files: readonly string[];
}

/** The code in the folder of an app that `server` starts, less chatrig's own files, among which are `ownFiles`. */
export async function appSourcesIn(folder: string, ownFiles: readonly string[] = []): Promise<AppSources> {
  const names = ((await knownToGit(folder)) ?? (await namesIn(folder))).filter((name) => {
    const path = join(folder, name);
    return !isByproduct(folder, name, ownFiles) && existsSync(path) && statSync(path).isFile();
  });
  const files = names.sort().map((name) => join(folder, name));
  return { digest: digestOf([names, await hashFiles(files)]), files };
}

/** Whether `name`, below `folder`, is or lies in what chatrig or a package manager writes. */
export function isByproduct(folder: string, name: string, ownPaths: readonly string[] = []): boolean {
  if (name === '.') return false;
  const path = resolve(folder, name);
  const isOwn = ownPaths.includes(path) || path === cacheFolder() || isRunFile(path);
  return isOwn || NOT_CODE.test(basename(name)) || isByproduct(folder, dirname(name), ownPaths);
}

async function knownToGit(folder: string): Promise<string[] | undefined> {
  const listed = await gitPaths(folder, ['--cached', '--others', '--exclude-standard']).catch(() => []);
  // A folder that git ignores lists nothing.
  return listed.length > 0 ? listed : undefined;
}

async function namesIn(folder: string, prefix = ''): Promise<string[]> {
  const names: string[][] = [];
  for (const entry of await readdir(join(folder, prefix), { withFileTypes: true }).catch(() => [])) {
    if (!entry.isDirectory()) names.push([prefix + entry.name]);
    else if (!GENERATED_FOLDER.test(entry.name)) names.push(await namesIn(folder, `${prefix}${entry.name}/`));
  }
  return names.flat();
}
