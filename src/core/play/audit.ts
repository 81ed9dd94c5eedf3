import type { Exchange, ScriptedExchange, ToolResult } from '../ports/llm.ts';
import type { ChatRequest } from '../scenario/chat-request.ts';
import type { ModelTurn, ToolCall } from '../scenario/scenario.ts';
import { includesAction } from '../scenario/user-actions.ts';
import { normalizeText } from '../text/normalize-text.ts';
import type { Prompt } from './script.ts';

/** How Copilot and most agents open the result of a call that failed. */
const FAILED_RESULT =
  /^\s*(?:error\b|ERROR while calling tool|Applying patch failed|the user (?:chose|cancel))/i;

/** As a call's `resultPattern`: an error counts too, since "not found" is the answer to a made-up argument. */
export const ANY_RESULT = '';

/** The exchange that served each of the prompt's turns: of several, the last that was sent whole, if any was. */
export function servedTurns(
  scenarioId: string,
  prompt: Prompt,
  ledger: readonly Exchange[],
): (ScriptedExchange | undefined)[] {
  return prompt.turns.map(({ index }) => {
    const all = ledger.filter(
      (exchange): exchange is ScriptedExchange =>
        exchange.kind === 'scripted' && exchange.scenarioId === scenarioId && exchange.turnIndex === index,
    );
    return all.findLast(({ status }) => status === 'completed') ?? all.at(-1);
  });
}

/** What the mock's ledger holds against a reply: a turn that was not served, or a tool call that failed. */
export function validateExchanges(
  scenarioId: string,
  prompt: Prompt,
  ledger: readonly Exchange[],
): string | undefined {
  const served = servedTurns(scenarioId, prompt, ledger);
  for (const [position, { index, turn }] of prompt.turns.entries()) {
    const exchange = served[position];
    if (!exchange) return `The mock was never asked for turn ${index + 1}.${refusals(ledger)}`;
    const mayBeOpen =
      position === served.length - 1 &&
      (includesAction(prompt.actions, 'stop') || hasSentAllWords(turn, exchange));
    if (exchange.status !== 'completed' && !mayBeOpen)
      return `Turn ${index + 1} was not sent whole (${exchange.status}).`;
    const next = served[position + 1];
    if (turn.kind === 'content' && turn.textCall && next?.request) {
      const fault = faultOf(turn.textCall, sentBackIn(next.request));
      if (fault) return `The call in the text of turn ${index + 1} ${fault}`;
    }
    if (turn.kind !== 'tool-calls' || !next) continue;
    for (const [callPosition, call] of turn.toolCalls.entries()) {
      const sent = exchange.toolCalls[callPosition];
      const result = next.toolResults.find(({ callId }) => callId === sent?.id);
      const fault = faultOf(call, result);
      if (fault) return `The call of ${sent?.name ?? call.toolNamePattern} in turn ${index + 1} ${fault}`;
    }
  }
  return undefined;
}

/** A UI with no busy state is done at the last word, when a full stop or a closing fence may be still to come. */
function hasSentAllWords(turn: ModelTurn, { status, chunks }: ScriptedExchange): boolean {
  const unsent = (turn.chunks ?? []).slice(chunks.filter(({ channel }) => channel === 'text').length);
  return status === 'streaming' && unsent.every(({ content }) => normalizeText(content) === '');
}

/** What is wrong with a call's result, as the end of a sentence about the call. */
export function faultOf(
  call: Pick<ToolCall, 'resultPattern'>,
  result: ToolResult | undefined,
): string | undefined {
  if (!result) return 'got no result.';
  if (call.resultPattern === ANY_RESULT) return undefined;
  const failed =
    call.resultPattern === undefined
      ? FAILED_RESULT.test(result.content)
      : !new RegExp(call.resultPattern).test(result.content);
  return failed || result.isError ? `failed: ${JSON.stringify(result.content.slice(0, 300))}` : undefined;
}

/** An agent with no native tools reports a result as whatever it says after the model's last message. */
export function sentBackIn({ messages }: ChatRequest): ToolResult {
  const after = messages.slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1);
  return { callId: '', content: after.map(({ text }) => text).join('\n') };
}

function refusals(ledger: readonly Exchange[]): string {
  const reasons = new Set(
    ledger.flatMap((exchange) => (exchange.kind === 'unscripted' ? exchange.reason : [])),
  );
  if (reasons.size > 0) return ` It refused: ${[...reasons].join(' ')}`;
  return ledger.length === 0 ? ' It got no request at all.' : '';
}
