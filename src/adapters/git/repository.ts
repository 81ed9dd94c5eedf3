import { realpathSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Commit, CommitGraph } from '../../core/bisect/commit-graph.ts';
import { attempt, ChatrigError } from '../../core/errors.ts';
import { git } from '../system/git.ts';
import { quoted } from '../system/quoted.ts';

const DEEPEN = 'Run `git fetch --unshallow`, or give actions/checkout `fetch-depth: 0`.';

/** The user's repository. Nothing here writes to it. */
export class Repository implements CommitGraph {
  /** The top of the working tree, by the way that `folder` leads there. */
  readonly root: string;

  private constructor(root: string) {
    this.root = root;
  }

  static async around(folder: string): Promise<Repository> {
    const up = await git(folder, ['rev-parse', '--show-cdup']).catch((cause: unknown) => {
      if (!/not a git repository/i.test(String(cause))) throw cause;
      throw new ChatrigError('usage', `${folder} is not in a git repository.`, {
        hint: 'Run it in your project, or compare two folders with --baseline-build.',
        cause,
      });
    });
    return new Repository(resolve(realpathSync.native(folder), up));
  }

  /** Where a path is below the root. Absent for one outside. */
  within(path: string): string | undefined {
    const below = (target: string): string | undefined => {
      const way = relative(this.root, target);
      return way.split(sep)[0] === '..' || isAbsolute(way) ? undefined : way;
    };
    return below(path) ?? below(attempt(() => realpathSync.native(path)) ?? path);
  }

  async commitAt(ref: string): Promise<Commit> {
    const hash = await this.hashOf(ref);
    if (hash === undefined) throw await this.#unknown(ref);
    return {
      hash,
      subject: await git(this.root, ['show', '-s', '--no-show-signature', '--format=%s', hash]),
    };
  }

  hashOf(ref: string): Promise<string | undefined> {
    const args = ['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`];
    return git(this.root, args).catch(() => undefined);
  }

  /** In tracked files, but for the one that is `ignored`. */
  async hasChanges(ignored?: string): Promise<boolean> {
    const below = ignored && this.within(ignored);
    const paths = below ? ['--', '.', `:(exclude,literal)${below}`] : [];
    return (await git(this.root, ['status', '--porcelain', '--untracked-files=no', ...paths])) !== '';
  }

  async isShallow(): Promise<boolean> {
    return (await git(this.root, ['rev-parse', '--is-shallow-repository'])) === 'true';
  }

  /** The newest commit that both come from. */
  async forkPoint(one: Commit, other: Commit): Promise<Commit> {
    const hash = await git(this.root, ['merge-base', one.hash, other.hash]).catch(() => undefined);
    if (hash !== undefined) return this.commitAt(hash);
    const [message, hint] = (await this.isShallow())
      ? ['This clone is shallow, and lacks the commits between the two.', DEEPEN]
      : ['The two commits share no history.', 'Give a --good from which --bad comes.'];
    throw new ChatrigError('usage', message, { hint });
  }

  async lineBetween(good: Commit, bad: Commit): Promise<Commit[]> {
    const listed = async (flag: string): Promise<string[]> => {
      const args = [
        'log',
        '--no-show-signature',
        '--reverse',
        '--format=%H %s',
        flag,
        `${good.hash}..${bad.hash}`,
        '--',
      ];
      return (await git(this.root, args)).split('\n').map((line) => line.trimEnd());
    };
    const descendants = new Set(await listed('--ancestry-path'));
    return (await listed('--first-parent'))
      .filter((line) => descendants.has(line))
      .map((line) => ({ hash: line.replace(/ .*/s, ''), subject: line.replace(/^\w+ ?/, '') }));
  }

  async branchMergedBy({ hash }: Commit, before: Commit): Promise<{ good: Commit; bad: Commit } | undefined> {
    for (const parent of (await git(this.root, ['rev-parse', `${hash}^@`])).split('\n')) {
      const bad = await this.commitAt(parent);
      // A merge may bring in a history of its own.
      const good = await this.forkPoint(before, bad).catch(() => bad);
      if (good.hash !== bad.hash) return { good, bad };
    }
    return undefined;
  }

  async #unknown(ref: string): Promise<ChatrigError> {
    const refusal = (lead: string, hint: string): ChatrigError =>
      new ChatrigError('usage', `${lead} no branch, tag or commit "${ref}".`, { hint });
    if (await this.hashOf(`origin/${ref}`)) return refusal('There is', `Write ${quoted(`origin/${ref}`)}.`);
    if (await this.isShallow())
      return refusal(
        'This clone is shallow, and has',
        'Fetch it, or give actions/checkout `fetch-depth: 0`.',
      );
    return refusal('There is', 'Check its spelling with `git branch --all`, or fetch it.');
  }
}
