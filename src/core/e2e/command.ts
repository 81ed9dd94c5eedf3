import { isChatInput, type Named, type Target } from './target.ts';

export const ELEMENT_ACTIONS = [
  ...(['click', 'focus', 'hover', 'right-click', 'double-click'] as const),
  ...(['check', 'uncheck', 'clear'] as const),
] as const;
export const TEXT_ACTIONS = ['type', 'send', 'choose', 'open-file', 'open-view'] as const;
export const BARE_ACTIONS = ['submit', 'reload', 'editor-menu', 'await-reply'] as const;

export const ON_ELEMENTS = ['visible', 'hidden', 'enabled', 'disabled', 'checked', 'unchecked'] as const;
export const ON_TEXT = ['reply', 'editor', 'diff', 'request'] as const;
/** Their lines may have a count or a text before the subject. */
export const QUALIFIED = ['count', 'value', 'file', 'tool'] as const;
export const NEGATABLE: readonly string[] = [...ON_TEXT, 'file'];

export interface Count {
  readonly bound: 'exactly' | 'at least' | 'at most';
  readonly amount: number;
}

export interface Assertion {
  readonly kind: (typeof ON_ELEMENTS | typeof ON_TEXT | typeof QUALIFIED)[number];
  /** With no role: a text, a file's path or a tool's name. */
  readonly subject: Named;
  /** A field's value, or what a file or a tool's result has. */
  readonly text?: string;
  readonly count?: Count;
  readonly isNegated?: boolean;
}

export type ElementCommand =
  | { readonly kind: (typeof ELEMENT_ACTIONS)[number]; readonly target: Target }
  | { readonly kind: 'pick'; readonly option: string; readonly target: Target };

/** One line of a plan. */
export type Command =
  | ElementCommand
  | { readonly kind: (typeof TEXT_ACTIONS)[number]; readonly text: string }
  | { readonly kind: (typeof BARE_ACTIONS)[number] }
  | { readonly kind: 'press'; readonly key: string }
  | { readonly kind: 'select-lines'; readonly first: number; readonly last: number }
  | { readonly kind: 'within'; readonly scope: Named }
  /** `snapshot`, or a comment. */
  | { readonly kind: 'remark'; readonly line: string }
  | Assertion;

export function isAssertion(command: Command): command is Assertion {
  return 'subject' in command;
}

/** An assertion that one snapshot settles. */
export function isOnScreen(command: Command): command is Assertion {
  return isAssertion(command) && !['request', 'tool', 'file'].includes(command.kind);
}

export function hasEffect({ kind }: Command): boolean {
  return kind !== 'within' && kind !== 'remark';
}

export function isAction(command: Command): boolean {
  return hasEffect(command) && !isAssertion(command) && command.kind !== 'await-reply';
}

export function usesRef(command: Command): boolean {
  return 'target' in command && 'ref' in command.target;
}

export function isWithin(actual: number, { bound, amount }: Count): boolean {
  return actual === amount || (actual > amount ? bound === 'at least' : bound === 'at most');
}

/** Older plans spell `send` as these three lines, which would add to whatever the input held. */
export function withSend(commands: readonly Command[]): Command[] {
  const [first, second, third, ...rest] = commands;
  const isSend = first?.kind === 'click' && isChatInput(first.target) && third?.kind === 'submit';
  return isSend && second?.kind === 'type' ? [{ kind: 'send', text: second.text }, ...rest] : [...commands];
}
