import { expect, it } from 'vitest';
import { ScenarioBuilder } from '../../src/core/scenario/scenario-builder.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';

const script = (id) => new ScenarioBuilder(id);
const user = (...ids) => ({ role: 'user', text: ids.map((id) => `[scenario:${id}] Hi`).join('\n') });
const said = (text, toolCallIds) => ({ role: 'assistant', text, toolCallIds });
const result = (callId, fields) => ({ role: 'tool', text: 'fine', callId, ...fields });
const call = { toolNamePattern: 'read', arguments: {} };

async function serve(...more) {
  const llm = new InMemoryLlm(new VirtualClock());
  const scripts = [
    script('a').emit('A {{nonce}}'),
    script('b').emit('B'),
    script('t').callTools(call, call).emit('T'),
  ];
  const session = await llm.serve([...scripts, ...more].map((each) => each.build()));
  const open = (...messages) => llm.request(session.url, { model: 'm', toolNames: ['read'], messages });
  const ask = async (...messages) => {
    let text = '';
    for await (const event of open(...messages)) if (event.kind === 'text') text += event.content;
    const exchange = session.ledger().at(-1);
    return { ...exchange, text, ids: exchange.toolCalls.map(({ id }) => id) };
  };
  return { session, open, ask };
}

it.each([
  ['after a reply', [user('a'), said('A'), user('b')]],
  ['in a row', [user('a'), user('b')]],
  ['in one message', [user('a', 'b')]],
  ['after a stopped call', [user('t'), said('', ['call_aaaaaaqz_0']), user('b')]],
])('answers the newest of two tags %s', async (_name, messages) => {
  expect(await (await serve()).ask(...messages)).toMatchObject({ text: 'B', turnIndex: 0 });
});

it('answers a regenerated request from the start, with the script that it has by then', async () => {
  const { session, ask } = await serve();
  const [first, second] = [await ask(user('t')), await ask(user('t'))];
  expect(new Set([...first.ids, ...second.ids]).size).toBe(4);
  session.add(script('t').emit('New').build());
  expect(await ask(user('t'))).toMatchObject({ text: 'New', turnIndex: 0 });
});

it.each([1, 2])('answers a request that ends with %i old replies from the start', async (count) => {
  const { ask } = await serve();
  const old = Array(count).fill(said((await ask(user('a'))).text));
  expect(await ask(user('a'), ...old)).toMatchObject({ kind: 'scripted', turnIndex: 0 });
});

it('goes on to the next turn from a reply that is sent back to be continued', async () => {
  const turns = ['One', 'Two'].flatMap((text) => script('two').emit(text).build().turns);
  const { session, ask } = await serve();
  session.add({ id: 'two', turns });
  expect((await ask(user('two'), said('One'))).text).toBe('Two');
  expect((await ask(user('two'), said('Well,'))).text).toBe('One');
});

it.each([
  ['denied calls', (ids) => [said('', ids), ...ids.map((id) => result(id, { isError: true }))], undefined],
  ['swapped results', (ids) => [said('', ids), result(ids[1]), result(ids[0])], undefined],
  ['one result', (ids) => [said('', ids), result(ids[0])], ['a tool call has no result']],
  ['no result', (ids) => [said('', ids)], ['a tool call has no result']],
  ['dropped calls', (ids) => ids.map((id) => result(id)), ['a tool result has no call']],
  [
    'doubled results',
    (ids) => [said('', ids), ...[...ids, ...ids].map((id) => result(id))],
    ['a tool call has two results'],
  ],
])('goes on after %s, and notes what a provider would refuse', async (_name, history, violations) => {
  const { ask } = await serve();
  const { text, request } = await ask(user('t'), ...history((await ask(user('t'))).ids));
  expect([text, request.violations]).toEqual(['T', violations]);
});

it('spares the retry after a fault that comes once', async () => {
  const { ask } = await serve(
    script('f').fault({ kind: 'disconnect', afterChunks: 1, times: 1 }).burst('F G'),
  );
  await expect(ask(user('f'))).rejects.toThrow(/dropped/);
  expect((await ask(user('f'))).text).toBe('F G');
});

it('sends thinking in tags, and keeps it as thinking in the ledger', async () => {
  const { ask } = await serve(script('k').thinkingAs('think-tags').think('Let me', 0).emit('So'));
  expect(await ask(user('k'))).toMatchObject({
    text: '<think>Let me</think>So',
    chunks: [
      { channel: 'thinking', content: 'Let ' },
      { channel: 'thinking', content: 'me' },
      { channel: 'text' },
    ],
  });
});
