import { createParser } from 'eventsource-parser';
import { onTestFinished } from 'vitest';
import { startMockLlm } from '../../src/index.ts';

export const PATHS = {
  'chat-completions': '/chat/completions',
  responses: '/responses',
  messages: '/messages',
};

/** A mock that is closed when the test ends, and wastes no time at the end of a stream. */
export async function aMock(options) {
  const mock = await startMockLlm({ endGapMs: 0, ...options });
  onTestFinished(() => mock.close());
  return mock;
}

/** The smallest body that asks `prompt` in a dialect. */
export function bodyFor(dialect, prompt, { tools = [], ...rest } = {}) {
  const messages = [{ role: 'user', content: prompt }];
  const offered = tools.map((name) => {
    if (dialect === 'messages') return { name, input_schema: { type: 'object' } };
    return dialect === 'responses' ? { type: 'function', name } : { type: 'function', function: { name } };
  });
  return {
    model: 'mock',
    stream: true,
    [dialect === 'responses' ? 'input' : 'messages']: messages,
    tools: offered,
    ...rest,
  };
}

export function post(url, body, init = {}) {
  return fetch(url, {
    method: 'POST',
    body: typeof body === 'string' ? body : JSON.stringify(body),
    ...init,
  });
}

export function ask(mock, dialect, prompt, fields, init) {
  return post(`${mock.url}/v1${PATHS[dialect]}`, bodyFor(dialect, prompt, fields), init);
}

/** The JSON of each server-sent event in a text. */
export function eventsIn(text) {
  const events = [];
  createParser({ onEvent: ({ data }) => data === '[DONE]' || events.push(JSON.parse(data)) }).feed(
    `${text}\n\n`,
  );
  return events;
}
