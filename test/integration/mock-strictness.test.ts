import { createAnthropic } from '@ai-sdk/anthropic';
import { createOpenAI } from '@ai-sdk/openai';
import { createGateway, jsonSchema, stepCountIs, streamText } from 'ai';
import { describe, expect, it } from 'vitest';
import { MockServerLlm } from '../../src/adapters/mock-server/mock-server-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { QUIRKS, ScenarioBuilder, THINKING_FORMS } from '../../src/index.ts';
import { aMock, ask, eventsIn, PATHS, post } from '../support/mock-llm.ts';
import { officialClients, SERVED_DIALECTS } from '../support/official-clients.ts';

const TAG = '[scenario:s]';
const read = { toolNamePattern: 'read', arguments: { path: 'a long name, in two fragments' } };
const story = (quirks = [], form = 'reasoning_content') =>
  new ScenarioBuilder('s')
    .quirks(...quirks)
    .thinkingAs(form)
    .think('Let me', 0)
    .burst('One\n\ntwo')
    .callTools(read, read)
    .quirks(...quirks)
    .emit('Done')
    .build();
const serve = (...scenarios) => aMock({ scenarios });
const violationsIn = (mock) => mock.ledger().flatMap(({ request }) => request.violations ?? []);
const empties = [
  new ScenarioBuilder('s').emit('').build(),
  { id: 's', turns: [{ kind: 'content', chunks: [] }] },
];

describe.each(SERVED_DIALECTS)("the maker's client for %s", (dialect) => {
  const connect = (mock, options) => officialClients[dialect](mock.url, { tools: ['read'], ...options });

  it.each([[[]], ...QUIRKS.map((quirk) => [[quirk]]), [QUIRKS]])(
    'reads the same reply through %j, and breaks no rule',
    async (quirks) => {
      const mock = await serve(story(quirks));
      const chat = connect(mock);
      const first = await chat.send(TAG);
      expect(first).toMatchObject({
        text: 'One\n\ntwo',
        thinking: 'Let me',
        calls: [{ input: read.arguments }, { input: read.arguments }],
      });
      expect((await chat.answerCalls(first.calls, 'fine')).text).toBe('Done');
      expect(violationsIn(mock)).toEqual([]);
    },
  );

  it('gets thinking in tags as text', async () => {
    const reply = await connect(await serve(story([], 'think-tags'))).send(TAG);
    expect(reply).toMatchObject({ text: '<think>Let me</think>One\n\ntwo', thinking: '' });
  });

  it.each([true, false])('reads an empty reply (streamed: %s)', async (stream) => {
    for (const empty of empties)
      expect(await connect(await serve(empty), { stream }).send(TAG)).toMatchObject({ text: '', calls: [] });
  });
});

describe.each([
  ['chat-completions', (settings) => createOpenAI(settings).chat('gpt-5')],
  ['responses', (settings) => createOpenAI(settings).responses('gpt-5')],
  ['messages', (settings) => createAnthropic(settings)('mock')],
  ['gateway', (settings) => createGateway(settings)('acme/mock')],
])('the AI SDK, over %s', (dialect, modelAt) => {
  async function play(scenario, store) {
    const mock = await serve(scenario);
    const errors = [];
    const { steps } = streamText({
      model: modelAt({ baseURL: `${mock.url}/v1`, apiKey: 'test' }),
      prompt: TAG,
      tools: { read: { inputSchema: jsonSchema({ type: 'object' }), execute: async () => 'fine' } },
      stopWhen: stepCountIs(3),
      maxOutputTokens: 1000,
      providerOptions: { openai: { store } },
      onError: ({ error }) => void errors.push(error),
    });
    const texts = (await steps).map(({ text }) => text);
    expect([errors, violationsIn(mock)]).toEqual([[], []]);
    return { texts, history: mock.ledger().at(-1).request.messages };
  }

  it.each([true, false])('runs a tool loop through all quirks (store: %s)', async (store) => {
    const { texts, history } = await play(story(QUIRKS), store);
    expect(texts).toEqual(['One\n\ntwo', 'Done']);
    const joined = (key) => history.map((it) => (it.role === 'assistant' && it[key]) || '').join('');
    expect([joined('text'), joined('thinking')]).toEqual([
      texts[0],
      dialect === 'chat-completions' ? '' : 'Let me',
    ]);
  });

  it('reads an empty reply', async () => {
    for (const empty of empties) expect((await play(empty)).texts).toEqual(['']);
  });
});

it.each([
  ['chat-completions', 'comments', /^: keep-alive\n\n/],
  ['chat-completions', 'crlf', /\[DONE\]\r\n\r\n$/],
  ['chat-completions', 'empty-choices', /"choices":\[\]/],
  ['chat-completions', 'empty-deltas', /"delta":\{"content":null\}/],
  ['chat-completions', 'usage-chunk', /"choices":\[\],"usage":\{/],
  ['responses', 'comments', /event: keepalive/],
  ['messages', 'comments', /text_delta.*event: ping/s],
  ['messages', 'empty-deltas', /"text_delta","text":""/],
])('puts into a stream of %s the quirk %s only when asked', async (dialect, quirk, mark) => {
  const streamOf = async (quirks) =>
    (await ask(await serve(story(quirks)), dialect, TAG, { tools: ['read'] })).text();
  expect(await streamOf([quirk])).toMatch(mark);
  expect(await streamOf([])).not.toMatch(mark);
});

it.each(THINKING_FORMS.slice(0, 2))('sends thinking in the field %s alone', async (form) => {
  const response = await ask(await serve(story([], form)), 'chat-completions', TAG, { tools: ['read'] });
  expect(eventsIn(await response.text())[1].choices[0].delta).toEqual({ content: null, [form]: 'Let ' });
});

const user = { role: 'user', content: 'Hi' };
const assistant = (content, fields) => ({ role: 'assistant', content, ...fields });
async function requestOf(path, body, mock) {
  const served = mock ?? (await serve());
  await (await post(served.url + path, body)).text();
  return served.ledger().at(-1).request;
}
function rules(name, path, bodyOf, cases) {
  it.each(cases)(`${name}: case %# gives "%s"`, async (violation, ...history) => {
    expect((await requestOf(path, bodyOf(history))).violations).toEqual(violation ? [violation] : undefined);
  });
}

it.each([
  ['/chat/completions', { messages: [assistant('So', { reasoning_content: 'Hm' })] }],
  ['/chat/completions', { messages: [assistant('So', { reasoning: 'Hm' })] }],
  ['/api/chat', { messages: [assistant('So', { thinking: 'Hm' })] }],
  [
    '/models/m:generateContent',
    { contents: { role: 'model', parts: [{ text: 'Hm', thought: true }, { text: 'So' }] } },
  ],
])('keeps thinking apart from text at %s', async (path, body) => {
  expect((await requestOf(path, body)).messages).toMatchObject([{ text: 'So', thinking: 'Hm' }]);
});

{
  const calls = (id, json = '{"cut') =>
    assistant(null, { tool_calls: [{ id, function: { arguments: json } }] });
  const result = (id) => ({ role: 'tool', tool_call_id: id, content: '' });
  rules('chat completions', PATHS['chat-completions'], (history) => ({ messages: [user, ...history] }), [
    ['', user, assistant(''), calls('a'), result('a'), calls('a'), result('a')],
    ['', assistant(null, { function_call: {} }), { role: 'function', content: null }],
    ['a tool call has no result', calls('a'), user],
    ['a tool result has no call', result('a')],
    ['a tool call has two results', calls('a'), result('a'), result('a')],
    ['a tool result does not directly follow its call', calls('a'), calls('b'), result('a'), result('b')],
    ['a message has no content', assistant(null), user],
    ['a message has an empty list of tool calls', assistant('So', { tool_calls: [] })],
    ["a tool call's arguments are not a string", calls('a', {}), result('a')],
  ]);
  rules('Ollama', '/api/chat', (history) => ({ messages: history }), [['', assistant(null), result('a')]]);
}

{
  const text = (content) => ({ type: 'text', text: content });
  const call = (id, input = {}) => ({ type: 'tool_use', id, input });
  const result = (id, fields) => ({ type: 'tool_result', tool_use_id: id, ...fields });
  const answer = (...content) => ({ role: 'user', content });
  const thought = (signature) => assistant([{ type: 'thinking', thinking: 'Hm', signature }, text('So')]);
  const signed = btoa('chatrig:aaaaaaqz');
  rules('messages', PATHS.messages, (history) => ({ messages: [user, ...history] }), [
    [
      '',
      assistant([text('\n'), call('a')]),
      assistant([call('b')]),
      answer(result('b')),
      answer(result('a'), text('Go')),
    ],
    ['', thought(signed), user, assistant('')],
    ['', assistant([call('a')]), answer(result('a', { is_error: true, content: 'Denied' }))],
    ['a tool call has no result', assistant([call('a')]), user],
    [
      'a tool result does not directly follow its call',
      assistant([call('a')]),
      answer(text('Go'), result('a')),
    ],
    ['a message has no content', assistant([]), user],
    ['a message has no content', assistant(''), user],
    ['a text block is empty', assistant([text(''), call('a')]), answer(result('a'))],
    ['a tool call is sent twice', assistant([call('a'), call('a')]), answer(result('a'))],
    ["a tool call's arguments are not an object", assistant([call('a', '{"cut')]), answer(result('a'))],
    ['a failed tool result has no content', assistant([call('a')]), answer(result('a', { is_error: true }))],
    ...[undefined, '', signed + signed].map((it) => [
      'a thinking signature is lost or changed',
      thought(it),
      user,
    ]),
  ]);
}

{
  const model = (...parts) => ({ role: 'model', parts });
  const human = (...parts) => ({ role: 'user', parts });
  const [hi, call, result] = [
    human({ text: 'Hi' }),
    { functionCall: { name: 'f' } },
    { functionResponse: { name: 'f' } },
  ];
  const signed = { ...call, thought_signature: 'skip_thought_signature_validator' };
  const bodyOf = (history) => ({ contents: [hi, ...history] });
  rules('Gemini 2', '/models/gemini-2.5-pro:generateContent', bodyOf, [['', model(call), human(result)]]);
  rules('Gemini 3', '/models/gemini-3-pro:generateContent', bodyOf, [
    ['', model(signed), model(call), model({ text: '' }), human(result, result)],
    ['', model(call), human(result), hi, model(call), hi],
    ['a tool call has no result', model(signed, call), human(result)],
    ['a tool result has no call', human(result)],
    ['a message has no content', model(), hi],
    ['a thinking signature is lost', model(signed), human(result), model(call), human(result)],
  ]);
}

it('judges a request for a response with what the mock keeps', async () => {
  const mock = await serve(story());
  const first = await (await ask(mock, 'responses', TAG, { tools: ['read'], stream: false })).json();
  const [thought, ...said] = first.output;
  const results = said.slice(1).map(({ call_id }) => ({ type: 'function_call_output', call_id, output: '' }));
  const references = first.output.map(({ id }) => ({ type: 'item_reference', id }));
  const lost = 'the encrypted content of a reasoning item is lost or changed';
  for (const [violation, input, fields] of [
    ['', [...first.output, user, ...results]],
    ['', [...references, ...results]],
    ['', results, { previous_response_id: first.id }],
    ['', [...said.map(({ id: _, ...rest }) => rest), ...results]],
    ['', [...said, ...results], { model: 'gpt-4.1' }],
    ['', [{ type: 'item_reference', id: 'fc_foreign' }, ...results]],
    ['a tool call has no result', [user], { previous_response_id: first.id }],
    ['a tool call has no result', references],
    ['a tool result has no call', results],
    ['an item is sent twice', [...first.output, said[0], ...results]],
    ['an item is sent with its id, but without its reasoning', [...said, ...results]],
    [lost, [...references, ...results], { store: false }],
    [lost, [{ ...thought, encrypted_content: 'other' }, ...said, ...results]],
  ]) {
    const { violations } = await requestOf('/responses', { model: 'gpt-5', input, ...fields }, mock);
    expect(violations).toEqual(violation ? [violation] : undefined);
  }
});

it('gives stored replies ids that do not follow from its start time', async () => {
  const idsOfAMock = async () => {
    const session = await new MockServerLlm({ clock: new VirtualClock() }).serve([empties[1]]);
    const { id } = await (await post(`${session.url}/responses`, { input: TAG })).json();
    const { context } = await (
      await post(`${session.url}/api/generate`, { prompt: TAG, stream: false })
    ).json();
    await session.close();
    return [id, context.join()];
  };
  expect(new Set([...(await idsOfAMock()), ...(await idsOfAMock())]).size).toBe(4);
});
