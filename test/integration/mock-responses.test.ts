import OpenAI from 'openai';
import { describe, expect, it, vi } from 'vitest';
import { ScenarioBuilder } from '../../src/index.ts';
import { aMock } from '../support/mock-llm.ts';
import { officialClients } from '../support/official-clients.ts';

const scenarios = [
  new ScenarioBuilder('talk')
    .callTools({ toolNamePattern: 'read', arguments: {} })
    .emit('Read.')
    .user('Go on')
    .emit('The end.')
    .build(),
  new ScenarioBuilder('count').burst(['one ', 'two ', 'three']).build(),
  new ScenarioBuilder('breaks').fault({ kind: 'error-event', afterChunks: 1 }).burst(['a', 'b']).build(),
];

async function connected() {
  const mock = await aMock({ scenarios });
  return { mock, client: new OpenAI({ baseURL: `${mock.url}/v1`, apiKey: 'test', maxRetries: 0 }) };
}

async function all(items) {
  const seen = [];
  for await (const item of await items) seen.push(item);
  return seen;
}

describe('a conversation', () => {
  it.each([true, false])('keeps the history for its client (stream: %s)', async (stream) => {
    const { mock, client } = await connected();
    const { id } = await client.conversations.create();
    const conversation = stream ? id : { id };
    const chat = officialClients.responses(mock.url, { tools: ['read'], stream, conversation });
    const { calls } = await chat.send('[scenario:talk]');
    expect((await chat.answerCalls(calls, 'fine')).text).toBe('Read.');
    expect((await chat.send('Go on')).text).toBe('The end.');
    const items = await all(client.conversations.items.list(id, { order: 'asc', limit: 2 }));
    expect(items.map(({ type, content }) => content?.[0].text ?? type)).toEqual([
      ...['[scenario:talk]', 'function_call', 'function_call_output'],
      ...['Read.', 'Go on', 'The end.'],
    ]);
  });

  it('can be filled, changed and deleted', async () => {
    const { mock, client } = await connected();
    const { conversations } = client;
    const { id } = await conversations.create({ items: [{ role: 'user', content: 'first' }] });
    const { data } = await conversations.items.create(id, { items: [{ role: 'user', content: 'gone' }] });
    expect(await conversations.items.retrieve(data[0].id, { conversation_id: id })).toEqual(data[0]);
    await conversations.items.delete(data[0].id, { conversation_id: id });
    await conversations.update(id, { metadata: { title: 'Mine' } });
    expect(await conversations.retrieve(id)).toMatchObject({ metadata: { title: 'Mine' } });
    const ask = (more) => client.responses.create({ conversation: id, input: '[scenario:count]', ...more });
    expect(await ask()).toMatchObject({ conversation: { id } });
    expect(mock.ledger()[0].request.messages.map(({ text }) => text)).toEqual(['first', '[scenario:count]']);
    await expect(ask({ previous_response_id: 'resp_1' })).rejects.toThrow(/400.*previous_response_id/);
    await conversations.delete(id);
    await expect(ask()).rejects.toThrow(/404 Conversation with id/);
  });

  it('gains nothing from a reply that fails', async () => {
    const { client } = await connected();
    const { id } = await client.conversations.create();
    const reply = client.responses.create({ conversation: id, input: '[scenario:breaks]', stream: true });
    await expect(all(reply)).rejects.toThrow();
    expect(await all(client.conversations.items.list(id))).toEqual([]);
  });
});

describe('a response in the background', () => {
  const asked = { input: '[scenario:count]', background: true };

  it('goes on when its client leaves, and is resumed after the last event that was read', async () => {
    const { mock, client } = await connected();
    mock.limit('count', 1);
    const before = [];
    for await (const event of await client.responses.create({ ...asked, stream: true })) {
      before.push(event);
      if (event.delta) break;
    }
    const { id } = before[0].response;
    const starting_after = before.at(-1).sequence_number;
    const resumed = await client.responses.retrieve(id, { stream: true, starting_after });
    mock.limit('count', Number.POSITIVE_INFINITY);
    const events = [...before, ...(await all(resumed))];
    expect(events.flatMap(({ delta }) => delta ?? [])).toEqual(['one ', 'two ', 'three']);
    expect(events).toEqual(await all(client.responses.retrieve(id, { stream: true })));
    expect((await client.responses.stream({ response_id: id }).finalResponse()).status).toBe('completed');
    expect(mock.ledger()).toMatchObject([{ status: 'completed' }]);
  });

  it('is answered at once if it is not streamed, and can be polled', async () => {
    const { mock, client } = await connected();
    mock.limit('count', 1);
    const { id, status } = await client.responses.create(asked);
    expect(status).toBe('in_progress');
    mock.limit('count', Number.POSITIVE_INFINITY);
    const done = { status: 'completed', output_text: 'one two three' };
    await vi.waitFor(async () => expect(await client.responses.retrieve(id)).toMatchObject(done));
    expect(await client.responses.cancel(id)).toMatchObject({ status: 'completed' });
  });

  it('ends when it is cancelled, or the mock closes', async () => {
    const { mock, client } = await connected();
    mock.limit('count', 1);
    const types = [];
    for await (const { type, response } of await client.responses.create({ ...asked, stream: true })) {
      if (types.push(type) === 1)
        expect((await client.responses.cancel(response.id)).status).toBe('cancelled');
    }
    expect(types).not.toContain('response.completed');
    await client.responses.create(asked);
    await mock.close();
    expect(mock.ledger().map(({ status }) => status)).toEqual(['cancelled', 'cancelled']);
  });

  it('is the only kind that can be resumed or cancelled', async () => {
    const { client } = await connected();
    const { id } = await client.responses.create({ input: asked.input });
    await expect(client.responses.retrieve(id, { stream: true })).rejects.toThrow(/400.*"background"/);
    await expect(client.responses.cancel(id)).rejects.toThrow(/400.*"background"/);
  });
});
