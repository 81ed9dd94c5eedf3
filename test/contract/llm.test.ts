import { EventSourceParserStream } from 'eventsource-parser/stream';
import { describe } from 'vitest';
import { MockServerLlm } from '../../src/adapters/mock-server/mock-server-llm.ts';
import { SystemClock } from '../../src/adapters/system/system-clock.ts';
import { llmContract } from '../../src/contracts.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { post } from '../support/mock-llm.ts';

async function* overHttp(url, { model, messages, toolNames }, signal) {
  const body = {
    model,
    stream: true,
    tools: toolNames.map((name) => ({ type: 'function', function: { name } })),
    messages: messages.map(({ role, text, callId, toolCallIds }) => ({
      role,
      content: text,
      tool_call_id: callId,
      tool_calls: toolCallIds?.map((id) => ({ id })),
    })),
  };
  const response = await post(`${url}/chat/completions`, body, { signal });
  if (!response.ok) throw new Error(`${response.status} ${(await response.json()).error.message}`);
  const calls = [];
  let ending: string | undefined;
  for await (const { data } of response.body
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(new EventSourceParserStream())) {
    if (data === '[DONE]') break;
    const { choices, error } = JSON.parse(data);
    if (error) throw new Error(error.message);
    const { refusal, content = refusal, reasoning_content, tool_calls = [] } = choices[0].delta;
    if (refusal) ending = 'refusal';
    if (choices[0].finish_reason === 'length') ending = 'length';
    if (reasoning_content) yield { kind: 'thinking', content: reasoning_content };
    if (content) yield { kind: 'text', content };
    for (const { index, id, function: part } of tool_calls) {
      calls[index] ??= { id, name: part.name, argumentsJson: '' };
      calls[index].argumentsJson += part.arguments;
    }
  }
  for (const call of calls) yield { kind: 'tool-call', call };
  return ending;
}

describe('the mock server', () =>
  llmContract((rules) => {
    const clock = new SystemClock();
    return { clock, llm: new MockServerLlm({ clock, ...rules }), request: overHttp };
  }));

describe('the in-memory LLM', () =>
  llmContract((rules) => {
    const clock = new VirtualClock();
    const llm = new InMemoryLlm(clock, rules);
    return { clock, llm, request: (...request) => llm.request(...request) };
  }));
