import type { SentToolCall } from '../ports/llm.ts';
import { fillChunks, fillJsonChunks, fillToJson, type Placeholders } from '../scenario/placeholders.ts';
import type { Chunk, Fault, ModelTurn } from '../scenario/scenario.ts';
import { type Refusal, refusal, type StreamEvent } from './reply.ts';
import { toolCallId } from './tool-call-id.ts';
import { wrapReply } from './wrap-reply.ts';

export interface ReplyStep {
  /** The gap before this step. A stall that never ends is infinite. */
  readonly delayMs: number;
  /** It waits for what this gives too, and later gaps count from then. */
  readonly waitFor?: () => Promise<void> | undefined;
  /** A pause has none. */
  readonly event?: StreamEvent;
  /** What the client gets in place of the event. The ledger does not note it. */
  readonly sentAs?: StreamEvent;
}

/** Up to 24 code points: several fragments for most calls, and never half a surrogate pair. */
const ARGUMENT_FRAGMENT = /.{1,24}/gsu;

const THINK_TAGS = { before: '<think>', after: '</think>' };

/** Everything that a turn sends, in order, for a client that offers these tools. */
export function planTurn(
  turn: ModelTurn,
  toolNames: readonly string[],
  values: Placeholders,
): ReplyStep[] | Refusal {
  let steps: ReplyStep[] = [];
  const addChunks = (kind: 'text' | 'thinking', chunks: readonly Chunk[] = []): void => {
    for (const { content, delayMs } of fillChunks(chunks, values))
      steps.push({ delayMs, event: { kind, content } });
  };
  if (turn.kind !== 'content') addChunks('thinking', turn.thinkingChunks);
  if (turn.thinkingAs === 'think-tags') steps = wrapReply(steps, THINK_TAGS, 'thinking');
  addChunks('text', turn.chunks);
  if (turn.kind === 'content' && turn.textCall) {
    for (const { content } of fillChunks([{ content: turn.textCall.content, delayMs: 0 }], values))
      steps.push({ delayMs: 0, sentAs: { kind: 'text', content } });
  }
  if (turn.kind !== 'tool-calls') return steps;

  for (const [index, scripted] of turn.toolCalls.entries()) {
    const [name, ...rivals] = matchTools(scripted.toolNamePattern, toolNames);
    if (name === undefined) return noSuchTool(scripted.toolNamePattern, toolNames);
    if (rivals.length > 0)
      return refusal(
        400,
        'tool_ambiguous',
        `The script cannot call a tool: ${whyAmbiguous(scripted.toolNamePattern, [name, ...rivals])}.`,
      );
    const fragments = scripted.argumentChunks
      ? fillJsonChunks(scripted.argumentChunks, values)
      : cutEvenly(fillToJson(scripted.arguments, values));
    const argumentsJson = fragments.map(({ content }) => content).join('');
    const call: SentToolCall = { id: toolCallId(values.nonce, index), name, argumentsJson };
    for (const step of callSteps(call, fragments)) steps.push(step);
  }
  return steps;
}

export function callSteps(call: SentToolCall, fragments: readonly Chunk[]): ReplyStep[] {
  return [
    ...fragments.map(
      ({ content, delayMs }): ReplyStep => ({ delayMs, event: { kind: 'arguments', call, content } }),
    ),
    { delayMs: 0, event: { kind: 'tool-call', call } },
  ];
}

/** Puts a mid-stream fault in its place. One that is due after more chunks than there are comes last. */
export function withFault(steps: readonly ReplyStep[], fault: Fault | undefined): readonly ReplyStep[] {
  if (!fault || !('afterChunks' in fault)) return steps;
  let chunkCount = 0;
  const due = steps.findIndex(
    ({ event }) => event?.kind !== 'tool-call' && chunkCount++ === fault.afterChunks,
  );
  return steps.toSpliced(due === -1 ? steps.length : due, 0, faultStep(fault));
}

function faultStep(fault: Extract<Fault, { afterChunks: number }>): ReplyStep {
  if (fault.kind === 'stall') return { delayMs: fault.durationMs ?? Number.POSITIVE_INFINITY };
  if (fault.kind !== 'error-event') return { delayMs: 0, event: { kind: fault.kind } };
  const error = refusal(500, 'server_error', fault.message ?? 'The script fails in mid-stream.');
  return { delayMs: 0, event: { kind: fault.kind, error } };
}

/**
 * The offered tools that fit a pattern best. A match of the whole name beats a match of a part, and an earlier
 * alternative a later one. A call needs exactly one, as the order of an app's tools means nothing.
 */
export function matchTools(pattern: string, toolNames: readonly string[]): string[] {
  if (toolNames.includes(pattern)) return [pattern];
  const alternatives = /[([\\]/.test(pattern) ? [pattern] : pattern.split('|');
  const fits = [...alternatives.map((each) => `^(?:${each})$`), ...alternatives].map((source) =>
    [...new Set(toolNames)].filter((name) => new RegExp(source, 'i').test(name)),
  );
  return fits.find((names) => names.length > 0) ?? [];
}

export function whyAmbiguous(pattern: string, names: readonly string[]): string {
  return `/${pattern}/ fits ${names.join(' and ')}; write the whole name of one as "toolNamePattern"`;
}

function noSuchTool(pattern: string, toolNames: readonly string[]): Refusal {
  const offer = toolNames.length === 0 ? 'no tools' : `only ${toolNames.join(', ')}`;
  return refusal(
    400,
    'tool_not_offered',
    `The script calls a tool matching /${pattern}/, but the request offers ${offer}.`,
  );
}

function cutEvenly(json: string): Chunk[] {
  return (json.match(ARGUMENT_FRAGMENT) ?? []).map((content) => ({ content, delayMs: 0 }));
}
