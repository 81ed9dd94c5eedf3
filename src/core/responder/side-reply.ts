import { attempt } from '../errors.ts';
import type { ChatRequest } from '../scenario/chat-request.ts';
import type { Json } from '../scenario/scenario.ts';
import { callSteps, type ReplyStep } from './plan-turn.ts';
import { sampleOf } from './sample-value.ts';
import { toolCallId } from './tool-call-id.ts';

/** A key in a prompt's example of JSON, and the first character of its value. */
const EXAMPLE_KEY = /"(\w{1,40})"\s*:\s*(\S)/g;

/** Answers a side request at once: with `text`, or with the data that it asks for, whose strings are `text`. */
export function planSideReply(request: ChatRequest, text: string, nonce: string): ReplyStep[] {
  const last = request.messages.at(-1);
  const prefill = last?.role === 'assistant' ? last.text.trim() : '';
  const { structuredOutput = prefill === '{' ? {} : undefined } = request;
  const isData = typeof attempt(() => JSON.parse(text)) === 'object';
  const content = !structuredOutput || isData ? text : JSON.stringify(dataFor(request, text));
  if (structuredOutput?.toolName !== undefined) {
    const call = { id: toolCallId(nonce, 0), name: structuredOutput.toolName, argumentsJson: content };
    return callSteps(call, [{ content, delayMs: 0 }]);
  }
  // The client puts its prefill in front again.
  const rest = content.startsWith(prefill) ? content.slice(prefill.length) : content;
  return [{ delayMs: 0, event: { kind: 'text', content: rest } }];
}

function dataFor({ structuredOutput, messages }: ChatRequest, text: string): Json {
  if (structuredOutput?.schema !== undefined) {
    const sample = (withOptional: boolean): Json =>
      sampleOf(structuredOutput.schema, { stringFor: () => text, withOptional });
    const minimal = sample(false);
    return JSON.stringify(minimal) === '{}' ? sample(true) : minimal;
  }
  if (structuredOutput?.toolName !== undefined) return {};
  // With no schema, only the prompt says which keys the app will look for.
  const keys = messages.flatMap((message) => [...message.text.matchAll(EXAMPLE_KEY)]);
  return keys.length === 0
    ? { title: text }
    : Object.fromEntries(keys.map(([, key, start = '']) => [key, likeExample(start, text)]));
}

function likeExample(start: string, text: string): Json {
  if (start === '[') return [text];
  if (start === '{') return {};
  if (/[tf]/.test(start)) return false;
  return /\d/.test(start) ? 1 : text;
}
