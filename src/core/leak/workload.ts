import type { LiveChat } from '../play/live-chat.ts';
import { playPrompt, playScenario } from '../play/play-scenario.ts';
import { promptsOf } from '../play/script.ts';
import { messagesBefore } from '../play/starting-chat.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { actionsOf } from '../scenario/user-actions.ts';
import { sum } from '../stats/descriptive.ts';
import type { LeakMode } from './events.ts';

const EDITING_TOOL = /patch|edit|replace|create/i;

/** What a leak check does to a chat between two censuses. */
export interface Workload {
  /** How many cycles or messages a round is. */
  readonly stepsInRound: number;
  /** Typed ones, whether or not they are sent. */
  readonly messagesInStep: number;
  /** Plays the cycle or message of this number, counted from 0. */
  playStep(step: number): Promise<void>;
}

type OnPlay = (scenarioId: string) => Promise<void>;

/** Each scenario in a chat of its own, ending in an empty one. */
export function cycles(live: LiveChat, scenarios: readonly Scenario[], onPlay: OnPlay): Workload {
  return {
    stepsInRound: 1,
    messagesInStep:
      scenarios.flatMap(promptsOf).length +
      sum(scenarios.map(messagesBefore)) +
      scenarios.flatMap(actionsOf).filter(({ kind }) => kind === 'type').length,
    async playStep() {
      for (const scenario of scenarios) {
        await onPlay(scenario.id);
        await playScenario(live, scenario);
        await live.reset();
      }
    },
  };
}

/** The first `count` messages of the scenarios, over and over, in the open conversation. */
export function messages(
  live: LiveChat,
  scenarios: readonly Scenario[],
  count: number,
  onPlay: OnPlay,
): Workload {
  for (const scenario of scenarios) live.mock.session.add(scenario);
  const round = scenarios
    .flatMap((scenario) => promptsOf(scenario).map((prompt) => ({ id: scenario.id, prompt })))
    .slice(0, count);
  return {
    stepsInRound: round.length,
    messagesInStep: 1,
    async playStep(step) {
      const next = round[step % round.length];
      if (!next) throw new Error('There is no message to send.');
      await onPlay(next.id);
      await playPrompt(live, next.id, next.prompt);
    },
  };
}

/** Only a new chat puts the workspace back, so within one conversation an edit succeeds once. */
export function whyUnrepeatable({ turns, chat }: Scenario, { unit }: LeakMode): string | undefined {
  if (chat && unit === 'message') return 'it needs a chat of its own, and this check stays in one';
  const edits = turns.some(
    (turn) =>
      turn.kind === 'tool-calls' && turn.toolCalls.some((call) => EDITING_TOOL.test(call.toolNamePattern)),
  );
  return edits && unit === 'message' ? 'its edits cannot be made twice in one conversation' : undefined;
}

export async function playRound(workload: Workload): Promise<void> {
  for (let step = 0; step < workload.stepsInRound; step += 1) await workload.playStep(step);
}
