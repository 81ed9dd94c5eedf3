import { plainLabel } from './labels.ts';
import { ROLES } from './roles.ts';

export interface Named {
  /** Absent for any role. */
  readonly role?: string;
  /** Empty for any element of the role. */
  readonly name: string;
  /** Which of several: from 1 in the order of the page, or from -2 backwards. */
  readonly nth?: number | 'last';
}

export type Target = Named | { readonly ref: string };

/** Stands for the surface's input, whatever the host calls it. */
export const CHAT_INPUT: Named = { role: 'textbox', name: 'Chat input' };

/** The box of VS Code's command palette. */
export const PALETTE: Named = { name: 'Type the name of a command to run.' };

const TEST_ID_ATTRIBUTES = ['data-testid', 'data-test-id', 'data-test', 'data-cy', 'data-qa'];

export function isChatInput(target: Target): boolean {
  if ('ref' in target) return false;
  return target.role === CHAT_INPUT.role && plainLabel(target.name) === plainLabel(CHAT_INPUT.name);
}

/** The CSS selector, for a target that is given by one or by a test id. */
export function selectorOf(target: Target): string | undefined {
  if ('ref' in target) return undefined;
  if (target.role === 'css') return target.name;
  if (target.role !== 'testid') return undefined;
  const id = target.name.replace(/[^\w-]/gu, (character) => `\\${character.codePointAt(0)?.toString(16)} `);
  return TEST_ID_ATTRIBUTES.map((attribute) => `[${attribute}="${id}"]`).join();
}

export function formatTarget(target: Target): string {
  if ('ref' in target) return target.ref;
  const { role, name, nth } = target;
  return [role, name === '' ? '*' : JSON.stringify(name), nth && `[${nth}]`].filter(Boolean).join(' ');
}

/** Reads what `formatTarget` writes. The role may be no known one. */
export function namedIn(text: string): Named | undefined {
  const [, place] = /\s\[(last|-?[1-9]\d*)\]$/.exec(text) ?? [];
  const rest = place ? text.slice(0, -place.length - 2).trimEnd() : text;
  const [, role, quoted = ''] = /^(?:(\w+)\s+)?(.*)$/s.exec(rest) ?? [];
  const isAny = quoted === '*' && role !== undefined && ROLES.includes(role);
  const name = isAny ? '' : unquoted(quoted);
  if (name === undefined || (!isAny && plainLabel(name) === '')) return undefined;
  return { ...(role && { role }), name, ...(place && { nth: place === 'last' ? place : Number(place) }) };
}

export function unquoted(text: string): string | undefined {
  if (/^“[^“”]*”$/.test(text)) return text.slice(1, -1);
  if (!/^"(?:[^"\\]|\\.)*"$/s.test(text)) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    // A backslash that escapes nothing, as in a Windows path.
    return text.slice(1, -1);
  }
}
