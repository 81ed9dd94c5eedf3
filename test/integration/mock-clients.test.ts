import { createAnthropic } from '@ai-sdk/anthropic';
import { createOpenAI } from '@ai-sdk/openai';
import { createGateway, embed, generateObject, generateText, jsonSchema, stepCountIs, streamText } from 'ai';
import { describe, expect, it, vi } from 'vitest';
import { builtInScenarios } from '../../src/core/scenario/built-in/index.ts';
import { ScenarioBuilder } from '../../src/index.ts';
import { aMock, eventsIn, post } from '../support/mock-llm.ts';
import { officialClients, SERVED_DIALECTS } from '../support/official-clients.ts';

const THINKING = ['Größe? ', 'Let me\n\nlook. '];
const TEXT = ['Reading "two" ', '文件 🦦\r\n', 'data: [DONE]\n\n', '\\ \u2028 done.'];
const INPUTS = [
  { path: 'C:\\a "b"\\🦦🦦🦦🦦🦦🦦🦦🦦🦦🦦🦦🦦.ts', range: { lines: [1, 40], exact: true, note: null } },
  {},
];
const STOPS = {
  'chat-completions': { length: 'length', refusal: 'refusal: No more' },
  responses: { length: 'max_output_tokens', refusal: 'refusal: No more' },
  messages: { length: 'max_tokens', refusal: 'refusal' },
  gemini: { length: 'MAX_TOKENS', refusal: 'SAFETY' },
  ollama: { length: 'length', refusal: 'stop' },
  gateway: { length: 'length', refusal: 'content-filter' },
};
const tools = ['read_file', 'list_dir'];
const story = (builder = new ScenarioBuilder('story')) =>
  builder
    .think(THINKING, 0)
    .burst(TEXT)
    .callTools(
      { toolNamePattern: 'read', arguments: INPUTS[0] },
      { toolNamePattern: 'list', arguments: INPUTS[1] },
    )
    .emit('Both read.')
    .user('Go on')
    .think(['Again. '], 0)
    .emit('The end.')
    .build();
const faulty = (fault) => ({ scenarios: [story(new ScenarioBuilder('story').fault(fault))] });
const firstReply = {
  text: TEXT.join(''),
  thinking: THINKING.join(''),
  calls: tools.map((name, index) => ({ name, input: INPUTS[index] })),
};

describe.each(SERVED_DIALECTS)("the maker's client for %s", (dialect) => {
  const connect = (mock, options) => officialClients[dialect](mock.url, { tools, ...options });
  const sendsWholeCalls = dialect === 'gemini' || dialect === 'ollama';

  it.each([
    { stream: true, prefix: '/v1' },
    { stream: true, prefix: '' },
    { stream: false, prefix: '/v1' },
    { stream: false, prefix: '/api/gateway/v2' },
    ...(['chat-completions', 'responses'].includes(dialect) ? [{ stream: true, azure: true }] : []),
  ])('rebuilds text, thinking and parallel calls through a conversation (%o)', async (options) => {
    const mock = await aMock({ scenarios: [story()] });
    const chat = connect(mock, options);
    const first = await chat.send('[scenario:story]');
    expect(first).toMatchObject(firstReply);
    expect(first.calls.map(({ input }) => input)).toEqual(INPUTS);
    expect(first.outputTokens).toBeGreaterThan(20);
    expect(await chat.answerCalls(first.calls, 'fine')).toMatchObject({
      text: 'Both read.',
      thinking: '',
      calls: [],
    });
    expect(await chat.send('Go on')).toMatchObject({ text: 'The end.', thinking: 'Again. ' });
    expect(mock.ledger()).toMatchObject([
      {
        status: 'completed',
        request: { dialect, toolNames: tools },
      },
      { toolResults: first.calls.map(({ id }) => ({ callId: id, content: 'fine' })) },
      { turnIndex: 3 },
    ]);
  });

  it('gets the scripted chunks one by one, and the arguments in well-formed fragments', async () => {
    const { deltas } = await connect(await aMock({ scenarios: [story()] })).send('[scenario:story]');
    const fragments = deltas.splice(THINKING.length + TEXT.length);
    expect(deltas).toEqual([...THINKING, ...TEXT]);
    if (sendsWholeCalls) return;
    expect(fragments.length).toBeGreaterThan(3);
    expect(fragments.join('')).toBe(INPUTS.map((input) => JSON.stringify(input)).join(''));
    expect(fragments.filter((fragment) => !fragment.isWellFormed())).toEqual([]);
  });

  it('plays a built-in conversation to its end', async () => {
    const mock = await aMock();
    const { turns } = builtInScenarios.find(({ id }) => id === 'multi-turn-user');
    const chat = connect(mock);
    await chat.answerCalls((await chat.send('[scenario:multi-turn-user]')).calls, 'source');
    await chat.send(turns[2].message);
    const { text } = await chat.send(turns[4].message);
    expect(text.endsWith(turns[5].chunks.at(-1).content)).toBe(true);
    await expect(chat.send('More')).rejects.toThrow(/has no turn left/);
  });

  it('reads a scripted HTTP error as its own kind of error', async () => {
    const mock = await aMock(faulty({ kind: 'http-error', status: 503, message: 'Too busy' }));
    await expect(connect(mock).send('[scenario:story]')).rejects.toMatchObject({
      [{ ollama: 'status_code', gateway: 'statusCode' }[dialect] ?? 'status']: 503,
      message: expect.stringContaining('Too busy'),
    });
  });

  // The other clients do not read the header.
  if (!sendsWholeCalls && dialect !== 'gateway')
    it('waits as long as Retry-After says, and then gets the reply', async () => {
      const mock = await aMock(faulty({ kind: 'rate-limit', retryAfterSeconds: 1, times: 1 }));
      expect(await connect(mock, { maxRetries: 1 }).send('[scenario:story]')).toMatchObject(firstReply);
      const [limited, served] = mock.ledger();
      expect(limited).toMatchObject({ status: 'faulted', fault: 'rate-limit' });
      // Left to itself, a client retries within half a second.
      expect(served.receivedAtMs - limited.receivedAtMs).toBeGreaterThan(900);
    });

  describe.each([true, false])('with stream: %s', (stream) => {
    it('fails on a disconnect', async () => {
      const mock = await aMock(faulty({ kind: 'disconnect', afterChunks: 3 }));
      await expect(connect(mock, { stream }).send('[scenario:story]')).rejects.toThrow(
        /terminated|Connection|fetch failed|Failed to process|Gateway request failed/,
      );
    });

    it('fails on an error inside the stream, with its message', async () => {
      const mock = await aMock(faulty({ kind: 'error-event', afterChunks: 3, message: 'It broke' }));
      await expect(connect(mock, { stream }).send('[scenario:story]')).rejects.toThrow(/It broke/);
      expect(mock.ledger()).toMatchObject([{ status: 'faulted', fault: 'error-event' }]);
    });

    it.each(['length', 'refusal'])('is told of the ending %s in its own words', async (ending) => {
      const mock = await aMock({
        scenarios: [new ScenarioBuilder('ends').ending(ending).burst('No more').build()],
      });
      expect((await connect(mock, { stream }).send('[scenario:ends]')).stop).toBe(STOPS[dialect][ending]);
    });

    it('loses nothing when every event is cut into several packets', async () => {
      const mock = await aMock({ scenarios: [story(new ScenarioBuilder('story').packets('split'))] });
      expect(await connect(mock, { stream }).send('[scenario:story]')).toMatchObject(firstReply);
    });

    it('fails on a malformed event', async () => {
      const mock = await aMock(faulty({ kind: 'malformed-event', afterChunks: 3 }));
      if (dialect === 'ollama' && stream) {
        // This client only warns, and goes on.
        const warn = vi.spyOn(console, 'warn').mockImplementationOnce(() => {});
        expect(await connect(mock).send('[scenario:story]')).toMatchObject(firstReply);
        return expect(warn).toHaveBeenCalledWith('invalid json: ', expect.stringContaining('cut off'));
      }
      await expect(connect(mock, { stream, logLevel: 'off' }).send('[scenario:story]')).rejects.toThrow(
        dialect === 'gateway' && !stream ? /Gateway request failed/ : /JSON/,
      );
    });

    it.each([{ kind: 'split-utf8' }, { kind: 'stall', afterChunks: 3, durationMs: 30 }])(
      'loses nothing to $kind',
      async (fault) => {
        const mock = await aMock(faulty(fault));
        expect(await connect(mock, { stream }).send('[scenario:story]')).toMatchObject(firstReply);
        expect(mock.ledger()).toMatchObject([{ status: 'completed', fault: fault.kind }]);
      },
    );
  });
});

it('continues a Responses conversation from previous_response_id', async () => {
  const mock = await aMock({ scenarios: [story()] });
  const chat = officialClients.responses(mock.url, { tools, stateful: true });
  const { calls } = await chat.send('[scenario:story]');
  expect((await chat.answerCalls(calls, 'fine')).text).toBe('Both read.');
  expect((await chat.send('Go on')).text).toBe('The end.');
  expect(mock.ledger().map(({ toolResults }) => toolResults.length)).toEqual([0, 2, 0]);
});

describe.each([
  ['chat-completions', (settings) => createOpenAI(settings).chat('mock')],
  ['responses', (settings) => createOpenAI(settings).responses('mock')],
  ['messages', (settings) => createAnthropic(settings)('mock')],
  ['gateway', (settings) => createGateway(settings)('acme/mock')],
])('the Vercel AI SDK, over %s', (dialect, modelAt) => {
  it.each(Object.entries({ streamText, generateText }))('runs the tool loop with %s', async (_name, run) => {
    const mock = await aMock({ scenarios: [story()] });
    const tool = { inputSchema: jsonSchema({ type: 'object', properties: {} }), execute: async () => 'fine' };
    const result = await run({
      model: modelAt({ baseURL: `${mock.url}/v1`, apiKey: 'test' }),
      prompt: '[scenario:story]',
      tools: { read_file: tool, list_dir: tool },
      stopWhen: stepCountIs(3),
      maxOutputTokens: 1000,
      maxRetries: 0,
    });
    const [first, second] = await result.steps;
    expect(first.text).toBe(firstReply.text);
    expect(first.toolCalls.map(({ toolName, input }) => ({ name: toolName, input }))).toEqual(
      firstReply.calls,
    );
    // Its OpenAI provider does not look for thinking in Chat Completions.
    if (dialect !== 'chat-completions') expect(first.reasoningText).toBe(firstReply.thinking);
    expect([first.finishReason, second.finishReason, second.text]).toEqual([
      'tool-calls',
      'stop',
      'Both read.',
    ]);
    expect(first.usage.outputTokens).toBeGreaterThan(20);
    expect(mock.ledger()[1].toolResults.map(({ content }) => content)).toEqual(['fine', 'fine']);
  });
});

describe("the AI SDK's gateway", () => {
  it('gives its client models, embeddings and objects', async () => {
    const mock = await aMock({ models: ['acme/big'] });
    const gateway = createGateway({ baseURL: `${mock.url}/v3/ai`, apiKey: 'test' });
    expect((await gateway.getAvailableModels()).models).toMatchObject([{ id: 'acme/big' }]);
    expect((await embed({ model: gateway.embeddingModel('e'), value: 'hi' })).embedding).toHaveLength(1536);
    const schema = jsonSchema({ type: 'object', properties: { n: { type: 'number' } }, required: ['n'] });
    const { object } = await generateObject({ model: gateway('acme/big'), prompt: 'Count', schema });
    expect(object).toEqual({ n: expect.any(Number) });
    expect(mock.ledger()).toMatchObject([{ kind: 'side', request: { model: 'acme/big' } }]);
  });

  it('ends a reply to AI SDK 5 in the older form', async () => {
    const mock = await aMock({ scenarios: [new ScenarioBuilder('hi').emit('Hello').build()] });
    const headers = { 'ai-language-model-specification-version': '2' };
    const prompt = [{ role: 'user', content: [{ type: 'text', text: '[scenario:hi]' }] }];
    const answer = await post(`${mock.url}/v1/ai/language-model`, { prompt }, { headers });
    expect(await answer.json()).toMatchObject({ finishReason: 'stop', usage: { outputTokens: 2 } });
  });
});

it.each([
  ['/openai/deployments/mine/chat/completions?api-version=1', {}, 0],
  ['/openai/v1/chat/completions', { 'api-key': 'test' }, 0],
  ['/openai/v1/chat/completions', {}, 1],
])(
  'opens a stream at %s with %o with %i choices, as only Azure does with none',
  async (path, headers, count) => {
    const mock = await aMock({ scenarios: [new ScenarioBuilder('hi').emit('Hello').build()] });
    const body = { stream: true, messages: [{ role: 'user', content: '[scenario:hi]' }] };
    const [first] = eventsIn(await (await post(mock.url + path, body, { headers })).text());
    expect([first.choices.length, 'prompt_filter_results' in first]).toEqual([count, count === 0]);
  },
);
