/** A step that the user takes while a reply streams. It is left out if the reply ends first. */
export type UserAction = {
  /** It waits until this many letters and digits of the reply are on screen. */
  readonly afterLetters?: number;
} & (
  | { readonly kind: 'type'; readonly text?: string }
  | { readonly kind: 'scroll-up'; readonly px?: number }
  | { readonly kind: 'stop' }
);

/** Each is short for one action of that kind, with its defaults. */
export const INTERACTIONS = ['type', 'scroll-up', 'stop'] as const;
export type Interaction = (typeof INTERACTIONS)[number];

/** Enough text to be sure that it is the reply, and not a label such as "Working". */
export const DEFAULT_AFTER_LETTERS = 60;

export function actionsOf(given: {
  readonly interaction?: Interaction;
  readonly actions?: readonly UserAction[];
}): readonly UserAction[] {
  return given.actions ?? (given.interaction ? [{ kind: given.interaction }] : []);
}

export function includesAction(actions: readonly UserAction[], kind: UserAction['kind']): boolean {
  return actions.some((action) => action.kind === kind);
}
