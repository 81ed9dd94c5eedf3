import type { Scenario } from './scenario.ts';

/** A step that the user takes while a reply streams. It is left out if the reply ends first. */
export type UserAction = NonNullable<Scenario['actions']>[number];

/** Enough text to be sure that it is the reply, and not a label such as "Working". */
export const DEFAULT_AFTER_LETTERS = 60;

export function actionsOf(given: Pick<Scenario, 'interaction' | 'actions'>): readonly UserAction[] {
  return given.actions ?? (given.interaction ? [{ kind: given.interaction }] : []);
}

export function includesAction(actions: readonly UserAction[], kind: UserAction['kind']): boolean {
  return actions.some((action) => action.kind === kind);
}
