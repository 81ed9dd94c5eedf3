export interface Commit {
  readonly hash: string;
  /** The first line of its message. */
  readonly subject: string;
}

/** What a bisection asks of a repository. */
export interface CommitGraph {
  /** `bad` and its line of first parents, as far as they come from `good`. Oldest first. */
  lineBetween(good: Commit, bad: Commit): Promise<readonly Commit[]>;
  /** For a merge, the branch that it brings in beside `before`: where that forked, and its last commit. */
  branchMergedBy(commit: Commit, before: Commit): Promise<{ good: Commit; bad: Commit } | undefined>;
}

export function shortHash({ hash }: Pick<Commit, 'hash'>): string {
  return hash.slice(0, 7);
}
