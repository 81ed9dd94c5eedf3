import { lstatSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { git, gitPaths, gitSettings, longGit } from '../system/git.ts';

const POINTER = 'version https://git-lfs.github.com/spec/';
const MAX_POINTER_BYTES = 1024;
/** What tells Git LFS where to download, and as whom. */
const FOR_DOWNLOADS =
  /^(?:(?:lfs|filter\.lfs|http|credential|url)\.|remote\.origin\.lfsurl$|core\.sshcommand$)/;

/** The variables with which Git LFS writes only pointers, and puts no file or hook into the repository that runs it. */
export function lfsAsideIn(root: string): NodeJS.ProcessEnv {
  const aside = join(root, '.git/lfs');
  return {
    GIT_LFS_SKIP_SMUDGE: '1',
    ...gitSettings([
      ['lfs.storage', aside],
      ['core.hooksPath', join(aside, 'hooks')],
    ]),
  };
}

/**
 * Replaces a checkout's pointers, which a clone in CI often has too, with their files. Git LFS takes them
 * from the repository whose objects the checkout borrows, and downloads the rest into the checkout.
 */
export async function fillLfsPointers(source: string, root: string, signal?: AbortSignal): Promise<void> {
  const pointers = (await gitPaths(root, ['--', ':(attr:filter=lfs)'])).filter((name) => {
    const info = lstatSync(join(root, name), { throwIfNoEntry: false });
    if (!info?.isFile() || info.size > MAX_POINTER_BYTES) return false;
    return readFileSync(join(root, name), 'utf8').startsWith(POINTER);
  });
  if (pointers.length === 0) return;
  const settings = (await git(source, ['config', '--local', '--includes', '--list', '-z']))
    .split('\0')
    .flatMap((entry) => {
      const [key = '', value = 'true'] = entry.split(/\n(.*)/s);
      return FOR_DOWNLOADS.test(key) ? [[key, value] as const] : [];
    });
  const options = { env: gitSettings(settings), input: pointers.join('\0'), signal };
  // The working tree's pointer may be newer than its commit's.
  await longGit(root, ['update-index', '-z', '--stdin'], options);
  for (const name of pointers) await rm(join(root, name));
  await longGit(root, ['checkout-index', '--index', '-z', '--stdin'], options);
}
