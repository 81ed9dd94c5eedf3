import type { Miss } from './find-element.ts';

/** The host works, but it does not do what a step says. */
export class StepFailure extends Error {
  readonly hint: string | undefined;

  constructor({ why, hint }: Miss) {
    super(why);
    this.hint = hint;
  }
}

/** An ability that not every host has. `what` completes "This host cannot ...". */
export function needed<Ability>(ability: Ability | undefined, what: string): Ability {
  if (ability === undefined) throw new StepFailure({ why: `This host cannot ${what}.` });
  return ability;
}
