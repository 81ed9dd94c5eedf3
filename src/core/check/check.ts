import type { Finding } from '../conversation/judge.ts';
import type { Judgement } from '../conversation/problem.ts';
import type { User } from '../conversation/user.ts';

/** One behaviour of a chat: what a user does, and a pure judgement of what that user saw. */
export interface Check<Seen = unknown, Given = unknown> {
  readonly id: string;
  /** What holds when it passes. */
  readonly title: string;
  /** Good products differ here, so a failure is only advice, unless the baseline passes or the config turns it on. */
  readonly isAdvice?: boolean;
  /** Each is played in a new chat. Without them it is played once. */
  readonly cases?: Readonly<Record<string, Given>>;
  /** The case needs a screen of this many device pixels for each CSS pixel, and may get a launch of its own. */
  pixelRatio?(given: Given): number;
  /** Such a finding counts in it even if a plain chat has it too. */
  isAbout?(finding: Finding): boolean;
  play(user: User, given: Given): Promise<Seen>;
  judge(seen: Seen): Judgement;
}

/** Gives `judge` the type of what `play` resolves to. */
export function defineCheck<Seen, Given = undefined>(check: Check<Seen, Given>): Check<Seen, Given> {
  return check;
}

/** The judgement of a check that leaves all to the rules. */
export const byTheRules = (): Judgement => undefined;
