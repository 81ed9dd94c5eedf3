import { ACTION_FORMS } from './action-forms.ts';
import { ASSERTION_FORMS } from './assertion-forms.ts';
import type { Command } from './command.ts';
import { plainLabel } from './labels.ts';
import { KIND, Parts, THING } from './phrases.ts';
import { SLOT, takeQuotes } from './quotes.ts';

const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`, 'i');
/** A pattern is compiled when it first runs, and these are large. Its outline spares most of them that. */
const PATTERNS = [...ACTION_FORMS, ...ASSERTION_FORMS].map(([pattern, commandsOf]) => ({
  outline: whole([THING, KIND].reduce((rest, part) => rest.replaceAll(part, '.{1,200}'), pattern)),
  pattern: whole(pattern),
  commandsOf,
}));

/** The commands for a step in one of the common forms. A form matches the whole step or not at all. */
export function compileByGrammar(step: string): Command[] | undefined {
  const { frame, texts } = takeQuotes(step);
  if (step.includes(SLOT) || texts.some((text) => plainLabel(text) === '')) return undefined;
  for (const { outline, pattern, commandsOf } of PATTERNS) {
    const match = outline.test(frame) && pattern.exec(frame);
    if (!match) continue;
    const parts = new Parts(match.groups ?? {}, texts);
    const commands = commandsOf(parts);
    if (!commands.every((command) => command !== undefined)) continue;
    return [...parts.things('scope').map((scope): Command => ({ kind: 'within', scope })), ...commands];
  }
  return undefined;
}

/** Whether the step's words promise a check, so that commands with no assertion would be a lie. */
export function promisesCheck(step: string): boolean {
  const { frame } = takeQuotes(step);
  // "Check the box" and "Confirm the dialog" are actions.
  return /\b(?:verify|assert|ensure|expect|make sure|should|must|(?:check|confirm|see) (?:that|if|whether))\b/i.test(
    frame,
  );
}
