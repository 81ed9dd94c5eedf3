import { compileByGrammar } from './grammar.ts';
import { SLOT, takeQuotes } from './quotes.ts';

export const STEP_FORMS = "The steps that need no model are listed in chatrig's docs/e2e.md.";

const JOINT = /(?:,? and then|,? then|,? and|[;,.]) /gi;
/** Each try compiles both halves, so a long list would take for ever. */
const MAX_JOINTS = 8;

/**
 * How to write a step that the grammar does not know. It only ever parts the step's own words: a guess
 * at what they mean could be a step that does less, and would then pass when it should not.
 */
export function adviceOn(step: string): string | undefined {
  const { frame, texts } = takeQuotes(step);
  const requoted = (part: string): string =>
    part.replace(new RegExp(`${SLOT}(\\d+)`, 'g'), (_slot, index: string) => {
      return `"${texts[Number(index)]?.replaceAll('"', '\\"')}"`;
    });
  const parted = (rest: string): string[] | undefined => {
    if (compileByGrammar(requoted(rest))) return [requoted(rest)];
    for (const { index, 0: joint } of rest.matchAll(JOINT)) {
      const head = requoted(rest.slice(0, index));
      const tail = compileByGrammar(head) && parted(rest.slice(index + joint.length));
      if (tail) return [head, ...tail];
    }
    return undefined;
  };
  const steps = (frame.match(JOINT) ?? []).length > MAX_JOINTS ? undefined : parted(frame);
  return steps && `would compile as ${steps.length} steps: ${steps.join(' / ')}`;
}
