import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { isByproduct } from '../run-files/app-sources.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { git, gitPaths, longGit } from '../system/git.ts';

const ENV_FILE = /^\.env(?:\..*)?$/;
const VARIABLE = 'CHATRIG_WORKING_TREE';
/** The path after the variable, if all of it is written out. */
const USE = new RegExp(`${VARIABLE}(?:\\}?\\\\?"?/([\\w./@-]+)(?=[\\\\"]*(?:[\\s;&|),]|$)))?`, 'g');

export interface Sources {
  /** Files, links and submodules, from the root. A submodule comes before its files. */
  readonly names: readonly string[];
  readonly digest: string;
}

/** What git tracks or would add, as it is on disk. `ownPaths` are chatrig's, and are left out if untracked. */
export async function sourcesOf(root: string, ownPaths: readonly string[]): Promise<Sources> {
  const namesIn = async (below: string): Promise<string[]> => {
    const folder = join(root, below);
    const others = await gitPaths(folder, ['--others', '--exclude-standard']);
    const added = others.filter((name) => !isByproduct(folder, name, ownPaths));
    const names: string[] = [];
    for (const name of [...new Set([...(await gitPaths(folder, ['--cached'])), ...added])].sort()) {
      const path = join(folder, name);
      // Git still lists a file that was deleted, or whose folder has become a link.
      if (!existsSync(dirname(path)) || realpathSync.native(dirname(path)) !== dirname(path)) continue;
      const info = lstatSync(path, { throwIfNoEntry: false });
      if (info) names.push(join(below, name));
      if (info?.isDirectory() && existsSync(join(path, '.git')))
        names.push(...(await namesIn(join(below, name))));
    }
    return names;
  };
  const names = await namesIn('');
  return { names, digest: await digestOf(root, names) };
}

export async function digestOf(root: string, names: readonly string[]): Promise<string> {
  const hash = createHash('sha256');
  for (const name of names) {
    const path = join(root, name);
    const info = lstatSync(path);
    const content = info.isSymbolicLink() ? readlinkSync(path) : info.isFile() && (await hashFiles([path]));
    hash.update(JSON.stringify([name, info.mode & 0o100, content]));
  }
  return hash.digest('hex');
}

/** The `.env` files that git ignores, outside ignored folders. */
export async function envFilesOf(root: string): Promise<string[]> {
  const ignored = await gitPaths(root, ['--others', '--ignored', '--exclude-standard', '--directory']);
  // `.env` is also a usual name for a Python environment.
  const isFile = (name: string) => statSync(join(root, name), { throwIfNoEntry: false })?.isFile();
  return ignored.filter((name) => ENV_FILE.test(basename(name)) && isFile(name));
}

/**
 * Changes when a file does that `command` may take from $CHATRIG_WORKING_TREE, itself or through a script
 * of the working tree or the commit. A use that spells out no path stands for every file.
 */
export async function borrowedState(
  root: string,
  command: string,
  hash: string | undefined,
  { ownPaths, signal }: { readonly ownPaths: readonly string[]; readonly signal?: AbortSignal },
): Promise<string> {
  const scripts = ['--', ':!*.md'];
  const texts = [
    command,
    await git(root, ['grep', '-hI', '--no-color', '--untracked', VARIABLE, ...scripts]).catch(noMatch),
    hash && (await longGit(root, ['diff-index', '-U0', `-G${VARIABLE}`, hash, ...scripts], { signal })),
  ];
  const named = [...texts.join('\n').matchAll(USE)].map(([, name = '.']) => name);
  const state = createHash('sha256');
  const seen = new Set<string>();
  async function visit(name: string): Promise<void> {
    const path = await realpath(join(root, name)).catch(() => undefined);
    if (path === undefined || seen.has(path)) return;
    seen.add(path);
    const info = await stat(path);
    if (!info.isDirectory()) return void state.update(JSON.stringify([name, info.size, info.ctimeMs]));
    for (const entry of (await readdir(path).catch(() => [])).sort())
      if (entry !== '.git' && !isByproduct(join(root, name), entry, ownPaths)) await visit(join(name, entry));
  }
  // A name that is not there may have been cut at a space.
  for (const name of named.sort()) await visit(existsSync(join(root, name)) ? name : dirname(name));
  return state.digest('hex');
}

function noMatch(error: { cause?: { code?: unknown } }): string {
  if (error.cause?.code !== 1) throw error;
  return '';
}
