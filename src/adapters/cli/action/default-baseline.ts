import { join, resolve } from 'node:path';
import { type Config, loadConfig } from '../../config/load-config.ts';
import { Repository } from '../../git/repository.ts';
import { isPath } from '../../host/host-for-build.ts';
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
  if (config.prepare === undefined && !(await isCommittedSite(named, config))) {
    annotate(
      'warning',
      'There is no baseline. To compare with the base of the pull request, add "prepare" to the config.',
    );
    return undefined;
  }
  const repository = await Repository.around(config.folder);
  const base = (await mergedInto(repository, pull)) ?? pull.base.sha;
  if ((await repository.hashOf(base)) === undefined) {
    const depth = (await repository.isShallow()) ? ['--depth=1'] : [];
    // Without it, the command says that the clone is shallow, and what to do.
    await git(repository.root, ['fetch', '--quiet', '--no-tags', ...depth, 'origin', base]).catch(() => {});
  }
  return base;
}

/** What is checked out is usually a merge into the base branch, whose tip may be newer than the event says. */
async function mergedInto({ root }: Repository, { head }: PullRequest): Promise<string | undefined> {
  // A shallow clone hides a commit's parents from every other command.
  const [first, second] =
    (await git(root, ['cat-file', 'commit', 'HEAD'])).match(/(?<=^parent )\w+$/gm) ?? [];
  return second === head.sha ? first : undefined;
}

async function isCommittedSite(named: string | undefined, config: Config): Promise<boolean> {
  const build = named ?? config.build;
  if (config.server || build === undefined || !isPath(build)) return false;
  const page = join(resolve(named === undefined ? config.folder : '.', build), 'index.html');
  return (await git(config.folder, ['ls-files', '--', page]).catch(() => '')) !== '';
}

function valueAfter(flag: string, args: readonly string[]): string | undefined {
  const at = args.findLastIndex((arg) => arg === flag || arg.startsWith(`${flag}=`));
  return args[at] === flag ? args[at + 1] : args[at]?.slice(flag.length + 1);
}
