import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { copyFile, mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { type Commit, shortHash } from '../../core/bisect/commit-graph.ts';
import { cacheFolder } from '../install/cache.ts';
import type { InstallOptions } from '../install/install-options.ts';
import { checkWritable } from '../run-files/run-folder.ts';
import { runChild } from '../system/child.ts';
import { detachedEnv, git } from '../system/git.ts';
import { withLock } from '../system/lock.ts';
import { checkoutEnv } from './checkout-env.ts';
import type { Repository } from './repository.ts';

/** Written last, and again at each use. */
const READY_FILE = '.git/chatrig-ready';
const KEPT_MS = 14 * 24 * 3600 * 1000;

export interface Preparation extends InstallOptions {
  /** A line for the system's shell. */
  readonly command: string | undefined;
  /** Where it runs, from the root of the repository. */
  readonly folder: string;
}

/**
 * The root of a checkout of the commit in which the command has run. It is built where it stays,
 * since a build may hold its own path, as a Python environment does.
 */
export async function preparedCheckout(
  repository: Repository,
  commit: Commit,
  preparation: Preparation,
): Promise<string> {
  const { command, folder, signal, onStatus } = preparation;
  const parent = join(cacheFolder(), 'checkouts');
  const recipe = JSON.stringify([repository.root, folder, command, process.versions.modules]);
  const root = join(
    parent,
    `${commit.hash}-${createHash('sha256').update(recipe).digest('hex').slice(0, 8)}`,
  );
  checkWritable(parent);
  await withLock(root, { signal, waitMs: Number.POSITIVE_INFINITY }, async () => {
    if (!existsSync(join(root, READY_FILE))) {
      onStatus?.(`Checking out ${shortHash(commit)}${command ? `, and running: ${command}` : '.'}`);
      await removeUnused(parent);
      await rm(root, { recursive: true, force: true });
      await checkOut(repository, commit, root);
      // The config may be newer than the commit.
      await mkdir(join(root, folder), { recursive: true });
      if (command)
        await runChild({
          name: `"prepare" at ${shortHash(commit)}`,
          command,
          shell: true,
          cwd: join(root, folder),
          env: { ...detachedEnv(), ...checkoutEnv(repository, root), CHATRIG_WORKING_TREE: repository.root },
          signal,
          failure: { hint: `It must build a fresh checkout, which has no untracked file. Try it in ${root}` },
        });
    }
    await writeFile(join(root, READY_FILE), '');
  });
  return root;
}

/**
 * Makes a repository of its own that borrows the user's objects. `git worktree` would leave a record in
 * theirs, and share its config with what the build runs. `git clone` fails on shallow and partial clones.
 */
async function checkOut({ root: source }: Repository, { hash }: Commit, root: string): Promise<void> {
  const asked = ['--show-object-format', '--git-path', 'objects', '--git-path', 'shallow'];
  const [format, objects = '', shallow = ''] = (await git(source, ['rev-parse', ...asked])).split('\n');
  const own = (name: string): string => join(root, '.git', name);
  await mkdir(root);
  await git(root, ['init', '--quiet', '--template=', `--object-format=${format}`]);
  await writeFile(own('objects/info/alternates'), `${resolve(source, objects)}\n`);
  if (existsSync(resolve(source, shallow))) await copyFile(resolve(source, shallow), own('shallow'));
  // A build may take its version from `git describe`.
  const tags = await git(source, ['for-each-ref', '--format=%(objectname) %(refname)', 'refs/tags']);
  if (tags && !existsSync(own('reftable'))) await writeFile(own('packed-refs'), `${tags}\n`);
  await git(root, ['update-ref', '--no-deref', 'HEAD', hash]);
  // The user's repository writes the files, as it knows their filters and where missing objects are.
  const plain = ['core.splitIndex', 'core.fsmonitor', 'submodule.recurse'].flatMap((key) => [
    '-c',
    `${key}=false`,
  ]);
  await git(
    source,
    [...plain, `--work-tree=${root}`, 'read-tree', '-u', '--reset', '--no-sparse-checkout', hash],
    {
      GIT_INDEX_FILE: own('index'),
    },
  );
}

async function removeUnused(parent: string): Promise<void> {
  for (const entry of await readdir(parent, { withFileTypes: true })) {
    const root = join(parent, entry.name);
    const used = await stat(join(root, READY_FILE)).catch(() => stat(root).catch(() => undefined));
    if (entry.isDirectory() && used && Date.now() - used.mtimeMs > KEPT_MS)
      await rm(root, { recursive: true, force: true });
  }
}
