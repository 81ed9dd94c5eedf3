import { ChatrigError, NeverAsked, ReplyNotShown } from '../errors.ts';
import type { ShownReply } from '../ports/instruments.ts';
import type { Exchange, SentChunk } from '../ports/llm.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { includesAction } from '../scenario/user-actions.ts';
import { servedTurns, validateExchanges } from './audit.ts';
import type { LiveChat } from './live-chat.ts';
import { type Prompt, promptsOf } from './script.ts';
import { sendMeasured } from './send-message.ts';
import { type ChatStart, checkBackground, startChat, untilEnded } from './starting-chat.ts';

export interface PlayedPrompt {
  readonly prompt: Prompt;
  readonly reply: ShownReply;
  readonly chunks: readonly SentChunk[];
  /** Every request since the message before was done. */
  readonly ledger: readonly Exchange[];
}

/**
 * Plays a scenario into the open conversation. It resolves only if the mock served every turn,
 * every tool call succeeded and the UI showed the last words of every reply.
 */
export async function playScenario(live: LiveChat, scenario: Scenario): Promise<void> {
  const start = await playLeadIn(live, scenario);
  await playMeasured(live, scenario);
  checkBackground(start);
}

/** Plays only what builds up the conversation. With `isBuilt`, the open chat has the scenario's long thread. */
export async function playLeadIn(
  live: LiveChat,
  scenario: Scenario,
  isBuilt = false,
  beforeTiming?: () => Promise<void>,
): Promise<ChatStart> {
  live.mock.session.add(scenario);
  const start = await startChat(live, scenario, isBuilt, beforeTiming);
  const prompts = promptsOf(scenario).slice(0, scenario.unmeasuredMessages ?? 0);
  for (const prompt of prompts) await playPrompt(live, scenario.id, prompt);
  return start;
}

/** Plays the messages after the lead-in. */
export async function playMeasured(live: LiveChat, scenario: Scenario): Promise<PlayedPrompt[]> {
  const played: PlayedPrompt[] = [];
  for (const prompt of promptsOf(scenario).slice(scenario.unmeasuredMessages ?? 0)) {
    played.push(await playPrompt(live, scenario.id, prompt));
  }
  return played;
}

/** Plays one message of a scenario, after those that come before it. */
export async function playPrompt(live: LiveChat, scenarioId: string, prompt: Prompt): Promise<PlayedPrompt> {
  const earlier = live.mock.take();
  const outcome = await sendMeasured(live, prompt).then(
    (reply) => ({ reply }),
    (error: unknown) => ({ error }),
  );
  const ledger = live.mock.take();
  const error = 'error' in outcome ? outcome.error : undefined;
  if (!live.mock.wasAsked && (!error || error instanceof ReplyNotShown))
    throw error instanceof ReplyNotShown ? new NeverAsked(error.message, error) : new NeverAsked('');
  const problem = validateExchanges(scenarioId, prompt, ledger);
  if ('error' in outcome) throw withProblem(outcome.error, problem);
  if (problem) throw new ChatrigError('host', problem);
  const served = servedTurns(scenarioId, prompt, ledger);
  const last = served.at(-1);
  // A UI with no busy sign is done at the last word, but may take no message until the stream has ended.
  if (last && !last.fault && !includesAction(prompt.actions, 'stop')) await untilEnded(live, last);
  const chunks = served.flatMap((exchange) => exchange?.chunks ?? []);
  return { prompt, reply: outcome.reply, chunks, ledger: [...earlier, ...ledger] };
}

/** The screen shows that a reply is missing; the ledger often knows why. */
function withProblem(error: unknown, problem: string | undefined): unknown {
  if (!problem || !(error instanceof ReplyNotShown)) return error;
  return new ChatrigError('host', `${error.message} ${problem}`, error);
}
