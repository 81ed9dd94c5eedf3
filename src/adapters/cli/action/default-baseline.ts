import { resolve } from 'node:path';
import { loadConfig } from '../../config/load-config.ts';
import { Repository } from '../../git/repository.ts';
import { isDemo, isPath } from '../../host/host-for-build.ts';
import { git } from '../../system/git.ts';
import { annotate, type PullRequest } from './runner.ts';

/** These name a baseline, or a run that takes none from git. */
const DECIDING_FLAG =
  /^--(?:(?:no-)?baseline(?:-build|-ref|-setting|-extension)?|test-(?:setting|extension)|resume|production-build|list)(?:=|$)/;

/**
 * The commit that a pull request is compared with, unless the workflow or the config has chosen another
 * baseline. A project that does not say how to build it goes on with none.
 */
export async function defaultBaseline(
  command: string,
  args: readonly string[],
  pull: PullRequest | undefined,
): Promise<string | undefined> {
  if (!pull || command === 'e2e' || args.some((arg) => DECIDING_FLAG.test(arg))) return undefined;
  // The command will say what is wrong with it.
  const config = await loadConfig(valueAfter('--config', args)).catch(() => undefined);
  if (!config || (command === 'leak' ? config.memLeaks : config.perfRegression)?.baselineBuild)
    return undefined;
  const named = valueAfter('--build', args) ?? valueAfter('-b', args);
  const build = named ?? config.build;
  const folder =
    build && isPath(build) ? resolve(named === undefined ? config.folder : '.', build) : undefined;
  const hasExtension = (config.extensions ?? valueAfter('--extension', args)) !== undefined;
  if (isDemo(build ?? '') || !(folder || config.server || hasExtension)) return undefined;
  if (config.prepare !== undefined) return baseOf(pull, await Repository.around(config.folder));
  const base = folder && !config.server ? await baseWithSite(pull, folder).catch(() => undefined) : undefined;
  if (base === undefined)
    annotate(
      'warning',
      'There is no baseline. To compare with the base of the pull request, add "prepare" to the config.',
    );
  return base;
}

/** A site that is committed needs no `prepare`. Rejects if the base lacks it. */
async function baseWithSite(pull: PullRequest, folder: string): Promise<string> {
  await git(folder, ['cat-file', '-e', 'HEAD:./index.html']);
  const base = await baseOf(pull, await Repository.around(folder));
  await git(folder, ['cat-file', '-e', `${base}:./index.html`]);
  return base;
}

/** Fetches it if need be. If that fails, the command says that the clone is shallow, and what to do. */
async function baseOf(pull: PullRequest, repository: Repository): Promise<string> {
  const merged = await mergedInto(repository, pull);
  const base = merged ?? pull.base.sha;
  if ((await repository.hashOf(base)) === undefined) {
    const flags = [
      '--no-tags',
      '--no-write-fetch-head',
      ...((await repository.isShallow()) ? ['--depth=1'] : []),
    ];
    await git(repository.root, ['fetch', ...flags, 'origin', base]).catch(() => {});
  }
  // A branch that is checked out as it stands must not answer for what the base has gained since.
  return (
    merged ??
    git(repository.root, ['merge-base', 'HEAD', base]).catch(() => {
      annotate(
        'warning',
        "The clone does not show where the branch forked, so the base's tip is the baseline. Give actions/checkout `fetch-depth: 0`.",
      );
      return base;
    })
  );
}

/** What is checked out is usually a merge into the base branch, whose tip may be newer than the event says. */
async function mergedInto({ root }: Repository, { head }: PullRequest): Promise<string | undefined> {
  // A shallow clone hides a commit's parents from every other command.
  const [first, second] =
    (await git(root, ['cat-file', 'commit', 'HEAD'])).match(/(?<=^parent )\w+$/gm) ?? [];
  return second === head.sha ? first : undefined;
}

function valueAfter(flag: string, args: readonly string[]): string | undefined {
  const at = args.findLastIndex((arg) => arg === flag || arg.startsWith(`${flag}=`));
  return args[at] === flag ? args[at + 1] : args[at]?.slice(flag.length + 1);
}
