import { suggestNearest } from '../nearest.ts';
import type { SentToolCall, ToolResult } from '../ports/llm.ts';
import type { ChatMessage, ChatRequest } from '../scenario/chat-request.ts';
import type { ModelTurn, Scenario, Turn } from '../scenario/scenario.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { type Refusal, refusal } from './reply.ts';
import { replyOfCall } from './tool-call-id.ts';

export interface Scripts {
  readonly byId: ReadonlyMap<string, Scenario>;
  /** An id is looked up only when its keyword is used, as a run may serve just some of the scenarios. */
  readonly byKeyword: readonly { readonly pattern: RegExp; readonly scenario: Scenario | string }[];
}

export interface Selection {
  readonly kind: 'turn';
  readonly scenario: Scenario;
  readonly turnIndex: number;
  readonly turn: ModelTurn;
}

/** Finds every tag in a text, and captures its id. */
export const SCENARIO_TAGS = /\[scenario:([^\]]{1,300})\]/g;

const PLACEHOLDER = /\{\{\w+\}\}/;

/** Finds the turn that answers a conversation. It keeps no state, so a retry gets the same turn. */
export function selectTurn(messages: readonly ChatMessage[], scripts: Scripts): Selection | Refusal {
  const tagged = selectByTag(messages, scripts);
  if (tagged && !isFinished(tagged)) return tagged;
  const matched = selectByKeyword(messages, scripts);
  if (matched && !isFinished(matched)) return matched;
  const prompt = messages.findLast(({ role }) => role === 'user')?.text ?? '';
  const quoted = JSON.stringify(prompt.length > 80 ? `${prompt.slice(0, 80)}…` : prompt);
  return (
    tagged ??
    refusal(400, 'unscripted_prompt', `The prompt ${quoted} has no [scenario:ID] tag and matches no keyword.`)
  );
}

/** The words of a request that the user typed, as far as the script that was selected for it tells. */
export function typedFor(selection: Selection | Refusal, { messages }: ChatRequest): string[] {
  if (selection.kind === 'refusal') return [];
  const said = messages.flatMap(({ role, text }) => (role === 'user' ? text : []));
  const tagged = said.flatMap((text) => text.match(/\[scenario:.*/g) ?? []);
  const followUps = selection.scenario.turns.flatMap((turn) => (turn.kind === 'user' ? turn.message : []));
  // With no tag, a keyword chose it.
  return tagged.length === 0 ? said : [...followUps, ...tagged];
}

/**
 * What the client reported for the calls of the newest reply. Gemini's and Ollama's clients may drop a
 * call's id or make up their own, so such a call is known by its place among those that were `sent`.
 */
export function newestToolResults(
  messages: readonly ChatMessage[],
  sent: readonly SentToolCall[] = [],
): ToolResult[] {
  const history = withoutPrefill(messages);
  const newest = history.slice(replyStarts(history).at(-1) ?? history.length);
  const callIds = newest.flatMap((message) => (message.role === 'assistant' && message.toolCallIds) || []);
  const results: ToolResult[] = [];
  for (const message of newest) {
    if (message.role !== 'tool') continue;
    const { callId: given, text: content, isError } = message;
    const callId = replyOfCall(given) ? given : (sent[callIds.indexOf(given)]?.id ?? given);
    results.push(isError === undefined ? { callId, content } : { callId, content, isError });
  }
  return results;
}

function isFinished(outcome: Selection | Refusal): boolean {
  return outcome.kind === 'refusal' && outcome.code === 'scenario_finished';
}

function selectByTag(messages: readonly ChatMessage[], scripts: Scripts): Selection | Refusal | undefined {
  for (let index = messages.length - 1; index >= 0; index--) {
    const message = messages[index];
    const id = message?.role === 'user' ? [...message.text.matchAll(SCENARIO_TAGS)].at(-1)?.[1] : undefined;
    if (id !== undefined) return turnIn(id, messages.slice(index + 1), scripts);
  }
  return undefined;
}

function selectByKeyword(
  messages: readonly ChatMessage[],
  scripts: Scripts,
): Selection | Refusal | undefined {
  for (let index = messages.length - 1; index >= 0; index--) {
    const message = messages[index];
    // Of several user messages in a row, all but the last are context that the app put first.
    if (message?.role !== 'user' || messages[index + 1]?.role === 'user') continue;
    const match = scripts.byKeyword.find(({ pattern }) => pattern.test(message.text));
    if (match) return turnIn(match.scenario, messages.slice(index + 1), scripts);
  }
  return undefined;
}

function turnIn(
  named: Scenario | string,
  history: readonly ChatMessage[],
  { byId }: Scripts,
): Selection | Refusal {
  if (typeof named !== 'string') return turnAfter(history, named);
  const scenario = byId.get(named);
  if (scenario) return turnAfter(history, scenario);
  return refusal(
    400,
    'unknown_scenario',
    `There is no scenario "${named}". ${suggestNearest(named, [...byId.keys()])}`,
  );
}

/** Without the words of the assistant's that it ends with, by which a client may ask the reply to begin so. */
function withoutPrefill(messages: readonly ChatMessage[]): readonly ChatMessage[] {
  const last = messages.findLastIndex((it) => it.role !== 'assistant' || it.toolCallIds?.length);
  return messages.slice(0, last + 1);
}

/** A last message from the assistant is a prefill, unless it is the turn's own text and the script goes on. */
function turnAfter(history: readonly ChatMessage[], scenario: Scenario): Selection | Refusal {
  const asked = withoutPrefill(history);
  const [before, after] = [nextTurn(asked, scenario), nextTurn(history, scenario)];
  if (before.kind !== 'turn' || after.kind !== 'turn') return before;
  const prefill = history
    .slice(asked.length)
    .map(({ text }) => text)
    .join('');
  const script = (before.turn.chunks ?? []).map(({ content }) => content).join('');
  const said = normalizeText(prefill);
  const isSentBack =
    said !== '' &&
    script !== '' &&
    script.split(PLACEHOLDER).every((part) => said.includes(normalizeText(part)));
  return isSentBack ? after : before;
}

function nextTurn(history: readonly ChatMessage[], scenario: Scenario): Selection | Refusal {
  const { turns } = scenario;
  const starts = new Set(replyStarts(history));
  let next = 0;
  let awaitsUser = false;
  history.forEach((message, index) => {
    if (starts.has(index)) next = skipUserTurns(turns, next) + 1;
    if (message.role === 'assistant' || message.role === 'tool') awaitsUser = message.role === 'assistant';
    if (message.role !== 'user' || !awaitsUser) return;
    // A scripted follow-up fixes the position, however the app merged or dropped the replies before it.
    const followUpIndex = turns.findIndex((turn, at) => at >= next && turn.kind === 'user');
    const followUp = turns[followUpIndex];
    if (followUp?.kind === 'user' && message.text.includes(followUp.message.trim())) {
      next = followUpIndex + 1;
      awaitsUser = false;
    }
  });
  const turnIndex = skipUserTurns(turns, next);
  const turn = turns[turnIndex];
  if (turn && turn.kind !== 'user') return { kind: 'turn', scenario, turnIndex, turn };
  const message = `Scenario "${scenario.id}" has no turn left. Start a new chat, or send a tag again.`;
  return refusal(400, 'scenario_finished', message);
}

function skipUserTurns(turns: readonly Turn[], from: number): number {
  let index = from;
  while (turns[index]?.kind === 'user') index++;
  return index;
}

/** Where each reply begins. Apps split one into several messages, even with tool results between. */
function replyStarts(messages: readonly ChatMessage[]): number[] {
  const starts: number[] = [];
  const called = new Set<string>();
  let openReply: string | undefined;
  messages.forEach((message, index) => {
    if (message.role !== 'assistant' && message.role !== 'tool') return;
    const reply = replyOfCall((message.role === 'tool' ? message.callId : message.toolCallIds?.[0]) ?? '');
    // A result stands for its reply if the app dropped the call. Otherwise the call would be made for ever.
    if (message.role === 'tool' && (reply === undefined || called.has(reply))) return;
    if (reply !== undefined) called.add(reply);
    const continues =
      messages[index - 1]?.role === 'assistant' || (reply !== undefined && reply === openReply);
    if (!continues) starts.push(index);
    openReply = reply ?? openReply;
  });
  return starts;
}
