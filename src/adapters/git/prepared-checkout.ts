import { createHash } from 'node:crypto';
import { existsSync, lstatSync } from 'node:fs';
import { copyFile, cp, mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { type Commit, shortHash } from '../../core/bisect/commit-graph.ts';
import { ChatrigError } from '../../core/errors.ts';
import { cacheFolder } from '../install/cache.ts';
import type { InstallOptions } from '../install/install-options.ts';
import { checkWritable } from '../run-files/run-folder.ts';
import { runChild } from '../system/child.ts';
import { hashFiles } from '../system/folder-hash.ts';
import { detachedEnv, git, gitPaths, longGit } from '../system/git.ts';
import { withLock } from '../system/lock.ts';
import { checkoutEnv } from './checkout-env.ts';
import { fillLfsPointers, lfsAsideIn } from './lfs-files.ts';
import type { Repository } from './repository.ts';
import { borrowedState, digestOf, envFilesOf, type Sources, sourcesOf } from './working-tree.ts';

/** Written last, and again at each use. */
const READY_FILE = '.git/chatrig-ready';
const HOUR_MS = 3600 * 1000;
const KEPT_MS = 14 * 24 * HOUR_MS;
/** Each edit of the working tree makes another checkout. */
const KEPT_COUNT = 10;
const CHECKOUT_NAME = /^[\da-f]{40,64}-[\da-f]{8}$/;

export interface Preparation extends InstallOptions {
  /** A line for the system's shell. */
  readonly command: string | undefined;
  /** Where it runs, from the root of the repository. */
  readonly folder: string;
  /** Files that the run writes, and that are no part of the app. */
  readonly ownPaths: readonly string[];
}

export function placeOf(commit: Commit | undefined): string {
  return commit ? `at ${shortHash(commit)}` : 'in a copy of the working tree';
}

/**
 * The root of a checkout of the commit, or with none of the working tree as it is, in which the command has
 * run. It is built where it stays, since a build may hold its own path, as a Python environment does.
 */
export async function preparedCheckout(
  repository: Repository,
  commit: Commit | undefined,
  preparation: Preparation,
): Promise<string> {
  const { command, folder, ownPaths, signal, onStatus } = preparation;
  const source = repository.root;
  const content = commit ?? (await sourcesOf(source, ownPaths));
  // A command that sets up its own may do so to keep the build away from the user's database.
  const envFiles = /(?<!\w)\.env\b/.test(command ?? '') ? [] : await envFilesOf(source);
  const recipe = JSON.stringify([
    [source, folder, command, process.versions.modules],
    [envFiles, await hashFiles(envFiles.map((name) => join(source, name)))],
    command && (await borrowedState(source, command, commit?.hash, preparation)),
  ]);
  const parent = checkoutsFolder();
  const id = 'hash' in content ? content.hash : content.digest.slice(0, 40);
  const root = join(parent, `${id}-${createHash('sha256').update(recipe).digest('hex').slice(0, 8)}`);
  checkWritable(parent);
  await withLock(root, { signal, waitMs: Number.POSITIVE_INFINITY }, async () => {
    if (!existsSync(join(root, READY_FILE))) {
      const doing = commit ? `Checking out ${shortHash(commit)}` : 'Copying the working tree';
      onStatus?.(`${doing}${command ? `, and running: ${command}` : '.'}`);
      await removeUnused(parent);
      await rm(root, { recursive: true, force: true });
      // The folders of the working tree may have kept other users from its files.
      await mkdir(root, { mode: 0o700 });
      await ('hash' in content
        ? checkOut(source, content.hash, root, signal)
        : copy(source, content, root, signal));
      for (const name of envFiles)
        await cp(join(source, name), join(root, name), { dereference: true, force: false });
      // The config may be newer than the commit.
      await mkdir(join(root, folder), { recursive: true });
      if (command)
        await runChild({
          name: `"prepare" ${placeOf(commit)}`,
          command,
          shell: true,
          cwd: join(root, folder),
          env: { ...detachedEnv(), ...checkoutEnv(repository, root), CHATRIG_WORKING_TREE: source },
          signal,
          failure: {
            hint: `It must build a fresh checkout, which lacks what git ignores. Try it in ${root}`,
          },
        });
    }
    await writeFile(join(root, READY_FILE), '');
  });
  return root;
}

/** Some servers, such as Express 5, send no file that has a dot folder in its path, as `~/.cache` is. */
function checkoutsFolder(): string {
  const cache = cacheFolder();
  const isHidden = !process.env.CHATRIG_CACHE && cache.includes(`${sep}.`);
  return isHidden ? join(homedir(), 'chatrig-checkouts') : join(cache, 'checkouts');
}

/**
 * Makes a repository of its own that borrows the user's objects. `git worktree` would leave a record in
 * theirs, and share its config with what the build runs. `git clone` fails on shallow and partial clones.
 */
async function borrowRepository(source: string, ref: string, root: string): Promise<void> {
  const asked = ['--show-object-format', '--git-path', 'objects', '--git-path', 'shallow', ref];
  const answers = (await git(source, ['rev-parse', ...asked])).split('\n');
  const [format, objects = '', shallow = '', hash = ''] = answers;
  const own = (name: string): string => join(root, '.git', name);
  await git(root, ['init', '--quiet', '--template=', `--object-format=${format}`]);
  await writeFile(own('objects/info/alternates'), `${resolve(source, objects)}\n`);
  if (existsSync(resolve(source, shallow))) await copyFile(resolve(source, shallow), own('shallow'));
  // A build may take its version from `git describe`.
  const tags = await git(source, ['for-each-ref', '--format=%(objectname) %(refname)', 'refs/tags']);
  if (tags && !existsSync(own('reftable'))) await writeFile(own('packed-refs'), `${tags}\n`);
  await git(root, ['update-ref', '--no-deref', 'HEAD', hash]);
  // A submodule's URL may be relative to the remote's, or with no remote to the repository's folder.
  const remote = await git(source, ['ls-remote', '--get-url']).catch(() => '.');
  await git(root, ['config', 'remote.origin.url', remote.includes(':') ? remote : resolve(source, remote)]);
}

/** Each submodule comes from the user's clone of it, if that has its commit. */
async function checkOut(source: string, hash: string, root: string, signal?: AbortSignal): Promise<void> {
  await borrowRepository(source, hash, root);
  // The user's repository writes the files, as it knows their filters and where missing objects are.
  const plain = ['core.splitIndex', 'core.fsmonitor', 'submodule.recurse'].flatMap((key) => [
    '-c',
    `${key}=false`,
  ]);
  const args = [...plain, `--work-tree=${root}`, 'read-tree', '-u', '--reset', '--no-sparse-checkout', hash];
  await longGit(source, args, {
    env: { ...lfsAsideIn(root), GIT_INDEX_FILE: join(root, '.git/index') },
    signal,
  });
  await fillLfsPointers(source, root, signal);
  for (const entry of await gitPaths(root, ['--stage'])) {
    const [, commit, name] = /^160000 (\w+) 0\t(.*)/s.exec(entry) ?? [];
    if (!commit || !name || !existsSync(join(source, name, '.git'))) continue;
    const type = await git(join(source, name), ['cat-file', '-t', commit]).catch(() => undefined);
    if (type === 'commit') await checkOut(join(source, name), commit, join(root, name), signal);
  }
}

async function copy(
  source: string,
  { names, digest }: Sources,
  root: string,
  signal?: AbortSignal,
): Promise<void> {
  const repositories = [''];
  for (const name of names) {
    const [from, to] = [join(source, name), join(root, name)];
    if (!lstatSync(from).isDirectory()) await cp(from, to, { verbatimSymlinks: true });
    else {
      await mkdir(to, { recursive: true });
      // Git ends the name of an untracked repository with a slash.
      if (!name.endsWith(sep) && existsSync(join(from, '.git'))) repositories.push(name);
    }
  }
  if ((await digestOf(root, names)) !== digest)
    throw new ChatrigError('usage', 'The working tree changed while it was copied.', {
      hint: 'Run it again.',
    });
  for (const name of repositories) {
    await borrowRepository(join(source, name), 'HEAD', join(root, name));
    await git(join(root, name), ['read-tree', 'HEAD']);
    await fillLfsPointers(join(source, name), join(root, name), signal);
    // With this, `git submodule update` leaves the submodule as the user has it.
    if (name)
      await git(dirname(join(root, name)), ['update-index', '--add', '--replace', '--', basename(name)]);
  }
}

async function removeUnused(parent: string): Promise<void> {
  const kept: { root: string; ageMs: number }[] = [];
  for (const entry of await readdir(parent, { withFileTypes: true })) {
    if (entry.name.endsWith('.lock')) continue;
    const root = join(parent, entry.name);
    const used = await stat(join(root, READY_FILE)).catch(() => stat(root).catch(() => undefined));
    if (entry.isDirectory() && used) kept.push({ root, ageMs: Date.now() - used.mtimeMs });
  }
  for (const [rank, { root, ageMs }] of kept.sort((one, other) => one.ageMs - other.ageMs).entries())
    if (CHECKOUT_NAME.test(basename(root)) && ageMs > (rank < KEPT_COUNT ? KEPT_MS : HOUR_MS))
      await rm(root, { recursive: true, force: true });
}
