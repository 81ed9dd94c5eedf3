import { z } from 'zod';
import { type TypeOf, text } from '../events.ts';

/** `subject` is the first line of its message. */
export const commit = z.object({ hash: text.regex(/^[\da-f]{40,64}$/), subject: text });
export type Commit = TypeOf<typeof commit>;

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
