import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { DIALECT_NAMES } from '../../src/core/scenario/chat-request.ts';
import { aMock, ask, eventsIn } from '../support/mock-llm.ts';
import { officialClients } from '../support/official-clients.ts';

const folder = process.env.CHATRIG_SHARED && join(process.env.CHATRIG_SHARED, 'corpus/sse');
const names = folder ? readdirSync(folder).filter((name) => name.endsWith('.sse')) : [];

/** Every key's path, under the type of its event. A null counts as a key that is there. */
function fieldsOf(events) {
  const paths = (value, path) =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([key, inner]) => {
          const innerPath = Array.isArray(value) ? `${path}[]` : `${path}.${key}`;
          return [innerPath, ...paths(inner, innerPath)];
        })
      : [];
  return new Set(events.flatMap((event) => paths(event, event.type ?? event.object)));
}

it.skipIf(!folder)('finds the recorded streams of real providers (needs CHATRIG_SHARED)', () => {
  expect(names.length).toBeGreaterThan(0);
});

describe.each(names)('the recording %s', (name) => {
  const recorded = readFileSync(join(folder, name), 'utf8');
  const own = recorded.includes('message_start')
    ? 'messages'
    : recorded.includes('response.created')
      ? 'responses'
      : 'chat-completions';
  const prompt = `[scenario:${basename(name, '.sse')}]`;
  // The expected content is what the provider's own client makes of the original bytes.
  const replay = async () => new Response(recorded, { headers: { 'content-type': 'text/event-stream' } });
  const readOriginal = () => officialClients[own]('http://127.0.0.1', { fetch: replay }).send('');
  const contentOf = ({ text, thinking, calls, deltas }) => ({
    text,
    thinking,
    calls: calls.map((call) => [call.name, call.input]),
    // Anthropic sends no fragment for a call with no arguments, which the other dialects need.
    deltas: deltas.filter((delta) => delta !== '{}'),
  });

  it.each(DIALECT_NAMES)('replays in %s with the same content, cut in the same places', async (dialect) => {
    const original = await readOriginal();
    const mock = await aMock({ scenarioFiles: [join(folder, name)] });
    const served = await officialClients[dialect](mock.url, {
      tools: original.calls.map((call) => call.name),
    }).send(prompt);
    expect(original.deltas.length).toBeGreaterThan(1);
    expect(contentOf(served)).toEqual(contentOf(original));
  });

  it('has no event or field that ours lacks', async () => {
    const events = eventsIn(recorded);
    const mock = await aMock({ scenarioFiles: [join(folder, name)] });
    const body = { tools: (await readOriginal()).calls.map((call) => call.name) };
    // A Responses reply repeats the tools of its request, so ours are asked for with the same.
    const response = events[0].response
      ? await fetch(`${mock.url}/responses`, {
          method: 'POST',
          body: JSON.stringify({ input: prompt, stream: true, tools: events[0].response.tools }),
        })
      : await ask(mock, own, prompt, body);
    const ours = fieldsOf(eventsIn(await response.text()));
    expect([...fieldsOf(events)].filter((field) => !ours.has(field))).toEqual([]);
  });
});
