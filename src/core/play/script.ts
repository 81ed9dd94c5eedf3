import { ChatrigError } from '../errors.ts';
import { addressText, splitAddress } from '../scenario/address.ts';
import { builtInScenarios } from '../scenario/built-in/index.ts';
import { type ModelTurn, type Scenario, scenarioTag } from '../scenario/scenario.ts';
import { actionsOf, type UserAction } from '../scenario/user-actions.ts';
import { type ExpectedReply, expectReply } from '../text/expected-reply.ts';

/** One message that the harness types, and the turns that answer it. */
export interface Prompt {
  readonly message: string;
  readonly turns: readonly { readonly index: number; readonly turn: ModelTurn }[];
  readonly expected: ExpectedReply;
  readonly actions: readonly UserAction[];
}

const scripts = new WeakMap<Scenario, readonly Prompt[]>();

/** A scenario as the user's side sees it. Throws for one whose success could not be seen on screen. */
export function promptsOf(scenario: Scenario): readonly Prompt[] {
  const prompts = scripts.get(scenario) ?? splitAtUserTurns(scenario);
  scripts.set(scenario, prompts);
  return prompts;
}

/** What the user says in these scenarios and in the built-in ones, of which an earlier run may have left some. */
export function scriptedMessages(scenarios: readonly Scenario[] = []): string[] {
  return [...builtInScenarios, ...scenarios].flatMap(({ turns }) =>
    turns.flatMap((turn) => (turn.kind === 'user' ? turn.message : [])),
  );
}

function splitAtUserTurns(scenario: Scenario): Prompt[] {
  const tag = scenarioTag(scenario.id);
  const parts: { message: string; turns: Prompt['turns'][number][] }[] = [];
  scenario.turns.forEach((turn, index) => {
    if (index === 0) {
      const opening = splitAddress(turn.kind === 'user' ? turn.message : '');
      parts.push({ message: `${addressText(opening)}${tag} ${opening.text || 'Please answer.'}`, turns: [] });
    } else if (turn.kind === 'user') parts.push({ message: turn.message, turns: [] });
    if (turn.kind !== 'user') parts.at(-1)?.turns.push({ index, turn });
  });
  if ((scenario.unmeasuredMessages ?? 0) >= parts.length) {
    throw new ChatrigError('input', `Scenario "${scenario.id}" leaves no message to measure.`, {
      hint: `It has ${parts.length}, so unmeasuredMessages must be less than that.`,
    });
  }
  return parts.map((part, position) => {
    const expected = expectReply(part.turns.map(({ turn }) => turn));
    const actions = position === parts.length - 1 ? actionsOf(scenario) : [];
    if (expected) return { ...part, expected, actions };
    throw new ChatrigError('input', `Reply ${position + 1} of scenario "${scenario.id}" has no words.`, {
      hint: 'A sample counts only when the last words of each reply are seen on screen. End the reply with a content turn that has letters or digits.',
    });
  });
}
