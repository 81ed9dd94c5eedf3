export interface Commit {
  readonly hash: string;
  /** The first line of its message. */
  readonly subject: string;
}

/** What a bisection asks of a repository. */
export interface CommitGraph {
  /** `bad` and those of its ancestors that no good commit comes from. The first splits them most evenly. */
  suspects(bad: Commit, good: readonly Commit[]): Promise<readonly Commit[]>;
  /** Of a merge, the first. */
  parentOf(commit: Commit): Promise<Commit>;
}

export function shortHash({ hash }: Pick<Commit, 'hash'>): string {
  return hash.slice(0, 7);
}
