import type { User } from './user.ts';

/** What a check found wrong. */
export interface Problem {
  /** A sentence that is the same in every run, so that a baseline's can be told from a new one. */
  readonly problem: string;
  /** What it consists of, in words that are as steady. One that the baseline lacks makes it a new problem. */
  readonly parts?: readonly string[];
  /** How much of it there is, such as `{ 'lost words': 3 }`. More than the baseline has makes it a new problem. */
  readonly amounts?: Readonly<Record<string, number>>;
  /** Its amounts differ from play to play, so it takes twice the baseline's to be worse. */
  readonly isNoisy?: boolean;
  readonly expected?: string;
  readonly shown?: string;
}

/** The first of the problems, with the others as its parts, so that an old one hides no new one. */
export function allOf(...found: readonly (Problem | false | undefined)[]): Problem | undefined {
  const problems = found.filter((each) => typeof each === 'object');
  const [first, ...others] = problems;
  return (
    first && {
      ...first,
      parts: [...others.map(({ problem }) => problem), ...problems.flatMap(({ parts = [] }) => parts)],
      amounts: Object.fromEntries(problems.flatMap(({ amounts = {} }) => Object.entries(amounts))),
    }
  );
}

/** Nothing for a pass. */
export type Judgement = Problem | { readonly skip: string } | undefined;

/** One behaviour of a chat: what a user does, and a pure judgement of what that user saw. */
export interface Check<Seen = unknown, Given = unknown> {
  readonly id: string;
  /** What holds when it passes. */
  readonly title: string;
  /** Each is played in a new chat. Without them it is played once. */
  readonly cases?: Readonly<Record<string, Given>>;
  /** The case needs a screen of this many device pixels for each CSS pixel, and may get a launch of its own. */
  pixelRatio?(given: Given): number;
  play(user: User, given: Given): Promise<Seen>;
  judge(seen: Seen): Judgement;
}

/** Gives `judge` the type of what `play` resolves to. */
export function defineCheck<Seen, Given = undefined>(check: Check<Seen, Given>): Check<Seen, Given> {
  return check;
}

/** Ends a play before there is anything to judge. */
export class PlayEnded extends Error {
  readonly judgement: NonNullable<Judgement>;

  constructor(judgement: NonNullable<Judgement>) {
    super('skip' in judgement ? judgement.skip : judgement.problem);
    this.judgement = judgement;
  }
}
