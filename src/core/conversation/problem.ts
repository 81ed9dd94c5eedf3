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
  /** The model's request, where that is at fault. */
  readonly request?: string;
  /** Text on screen at the fault, which the last picture marks. By default it marks the last message. */
  readonly near?: string;
}

/** The first of the problems, with the others as its parts, so that an old one hides no new one. */
export function allOf(...found: readonly (Problem | false | undefined)[]): Problem | undefined {
  const problems = found.filter((each) => typeof each === 'object');
  const [first, ...others] = problems;
  const parts = [...others.map(({ problem }) => problem), ...problems.flatMap(({ parts = [] }) => parts)];
  return (
    first && {
      ...first,
      parts: [...new Set(parts)].filter((part) => part !== first.problem),
      amounts: Object.fromEntries(problems.flatMap(({ amounts = {} }) => Object.entries(amounts))),
    }
  );
}

/** Nothing for a pass. */
export type Judgement = Problem | { readonly skip: string } | undefined;

/** Ends a play before there is anything to judge. */
export class PlayEnded extends Error {
  readonly judgement: NonNullable<Judgement>;

  constructor(judgement: NonNullable<Judgement>) {
    super('skip' in judgement ? judgement.skip : judgement.problem);
    this.judgement = judgement;
  }
}
