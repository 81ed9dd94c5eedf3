import { existsSync, lstatSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf } from '../../../core/errors.ts';
import { loadConfig } from '../../config/load-config.ts';
import { configured } from '../../config/option.ts';
import { BENCH, LEAK } from '../../config/options.ts';
import { Repository } from '../../git/repository.ts';
import { isDemo, isPath } from '../../hosts/host-for-build.ts';
import { isByproduct } from '../../run-files/app-sources.ts';
import { git, gitPaths, longGit } from '../../system/git.ts';
import { type Change, qualifyVerdict } from './runner.ts';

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
  pull: Change | undefined,
): Promise<string | undefined> {
  if (!pull || command === 'e2e' || args.some((arg) => DECIDING_FLAG.test(arg))) return undefined;
  // The command will say what is wrong with it.
  const config = await loadConfig(valueAfter('--config', args)).catch(() => undefined);
  if (!config || configured(config, (command === 'leak' ? LEAK : BENCH).baselineBuild)) return undefined;
  const named = valueAfter('--build', args) ?? valueAfter('-b', args);
  const build = named ?? configured(config, BENCH.build);
  const folder =
    build && isPath(build) ? resolve(named === undefined ? config.folder : '.', build) : undefined;
  const hasExtension =
    (configured(config, BENCH.extensions) ?? valueAfter('--extension', args)) !== undefined;
  if (isDemo(build ?? '') || !(folder || config.server || hasExtension)) return undefined;
  if (configured(config, BENCH.prepare) !== undefined)
    return baseOf(pull, await Repository.around(config.folder));
  const base = folder && !config.server ? await baseWithSite(pull, folder) : undefined;
  if (base === undefined)
    qualifyVerdict(
      'There is no baseline. To compare with the base of the pull request, add "prepare" to the config.',
    );
  return base;
}

/**
 * Whether an earlier step has built the checkout, so that it need not be built again: there are ignored
 * files where the build goes, and none is older than a source, as one from a cache or an earlier job is.
 */
export async function isBuiltByWorkflow(args: readonly string[]): Promise<boolean> {
  const config = await loadConfig(valueAfter('--config', args));
  const { root } = await Repository.around(config.folder);
  const build = configured(config, BENCH.build);
  const folder = build && isPath(build) ? resolve(config.folder, build) : config.folder;
  const timeOf = (path: string): number => lstatSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const ignored = await gitPaths(folder, ['--others', '--ignored', '--exclude-standard']);
  const built = ignored.filter(
    (name) => !isByproduct(folder, name) && !/(?:^|\/)\.(?:env|husky)\b/.test(name),
  );
  const editedMs = (await gitPaths(root, [])).reduce(
    (last, name) => Math.max(last, timeOf(join(root, name))),
    0,
  );
  return built.length > 0 && built.every((name) => timeOf(join(folder, name)) >= editedMs);
}

/** A site that is committed needs no `prepare`. Absent if either side lacks it. */
async function baseWithSite(pull: Change, folder: string): Promise<string | undefined> {
  if (!existsSync(join(folder, 'index.html'))) return undefined;
  const repository = await Repository.around(folder).catch((error: unknown) => {
    if (!messageOf(error).includes('is not in a git repository')) throw error;
  });
  const hasSite = async (commit: string): Promise<boolean> =>
    (await git(folder, ['ls-tree', commit, '--', 'index.html'])) !== '';
  if (!repository || !(await hasSite('HEAD'))) return undefined;
  const base = await baseOf(pull, repository);
  return (await repository.hashOf(base)) === undefined || (await hasSite(base)) ? base : undefined;
}

/** Fetches it if need be. If that fails, the command says that the clone is shallow, and what to do. */
async function baseOf(pull: Change, repository: Repository): Promise<string> {
  const { head } = pull;
  const merged = head ? await mergedInto(repository, head.sha) : pull.base.sha;
  const base = merged ?? pull.base.sha;
  const isShallow = await repository.isShallow();
  // Only the history of both shows where a branch forked.
  const wanted =
    isShallow && head && !merged
      ? ['--unshallow', 'origin', base, head.sha]
      : [...(isShallow ? ['--depth=1'] : []), 'origin', base];
  if (wanted.includes('--unshallow') || (await repository.hashOf(base)) === undefined)
    await longGit(repository.root, ['fetch', '--no-tags', '--no-write-fetch-head', ...wanted]).catch(
      () => {},
    );
  // A branch that is checked out as it stands must not answer for what the base has gained since.
  return (
    merged ??
    git(repository.root, ['merge-base', 'HEAD', base]).catch(() => {
      qualifyVerdict(
        "The clone does not show where the branch forked, so the base's tip is the baseline. Give actions/checkout `fetch-depth: 0`.",
      );
      return base;
    })
  );
}

/** What is checked out is usually a merge into the base branch, whose tip may be newer than the event says. */
async function mergedInto({ root }: Repository, head: string): Promise<string | undefined> {
  // A shallow clone hides a commit's parents from every other command.
  const [first, second] =
    (await git(root, ['cat-file', 'commit', 'HEAD'])).match(/(?<=^parent )\w+$/gm) ?? [];
  return second === head ? first : undefined;
}

function valueAfter(flag: string, args: readonly string[]): string | undefined {
  const at = args.findLastIndex((arg) => arg === flag || arg.startsWith(`${flag}=`));
  return args[at] === flag ? args[at + 1] : args[at]?.slice(flag.length + 1);
}
