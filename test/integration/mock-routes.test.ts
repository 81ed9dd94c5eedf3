import { once } from 'node:events';
import { request } from 'node:http';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import { Ollama } from 'ollama';
import OpenAI from 'openai';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { MAX_BODY_BYTES } from '../../src/adapters/mock-server/read-body.ts';
import { ScenarioBuilder, startMockLlm } from '../../src/index.ts';
import { aMock, ask, bodyFor, post } from '../support/mock-llm.ts';

const scenarios = [
  new ScenarioBuilder('hi').think('Hm', 0).burst('Hello there').user('More').emit('Bye').build(),
  new ScenarioBuilder('calls')
    .callTools(
      { toolNamePattern: 'patch', arguments: { input: '*** "Begin"' } },
      { toolNamePattern: 'find', arguments: {} },
    )
    .emit('Done')
    .build(),
];
const user = (content) => ({ role: 'user', content });
const HI = '[scenario:hi]';

async function clients(options) {
  const mock = await aMock({ scenarios, ...options });
  const settings = { apiKey: 'any', maxRetries: 0 };
  return {
    mock,
    openai: new OpenAI({ baseURL: `${mock.url}/proxy/v1`, ...settings }),
    anthropic: new Anthropic({ baseURL: mock.url, ...settings }),
    google: new GoogleGenAI({ apiKey: 'any', httpOptions: { baseUrl: mock.url } }).models,
    ollama: new Ollama({ host: mock.url }),
  };
}

describe('beside chat', () => {
  it("lists the config's models to Copilot as families, beside its own default", async () => {
    const { url } = await aMock({ models: ['gpt-4o'] });
    const { data } = await (
      await fetch(`${url}/models`, { headers: { 'copilot-integration-id': 'a' } })
    ).json();
    expect(data.at(-1)).toMatchObject({ id: 'gpt-4o', capabilities: { family: 'gpt-4o' } });
    expect(data.filter((model) => model.is_chat_default)).toMatchObject([{ id: 'mock-chat-completions' }]);
  });

  it("lists the config's models in each provider's shape, and describes any", async () => {
    const { openai, anthropic, google, ollama, mock } = await clients({ models: ['one', 'org/two'] });
    expect((await openai.models.list()).data).toMatchObject([
      { id: 'one', object: 'model' },
      { id: 'org/two' },
    ]);
    expect(await openai.models.retrieve('org/two')).toMatchObject({ id: 'org/two' });
    expect((await anthropic.models.list()).data[0]).toMatchObject({ type: 'model', display_name: 'one' });
    expect(await anthropic.models.retrieve('other')).toMatchObject({ type: 'model', id: 'other' });
    expect((await google.list()).page.map(({ name }) => name)).toEqual(['models/one', 'models/org/two']);
    expect((await google.get({ model: 'one' })).supportedActions).toContain('generateContent');
    expect((await ollama.list()).models.map(({ name }) => name)).toEqual(['one', 'org/two']);
    expect((await ollama.show({ model: 'one' })).capabilities).toContain('tools');
    expect((await ollama.version()).version).toMatch(/^\d+\.\d+\.\d+$/);
    expect((await ollama.chat({ model: 'one', messages: [] })).done_reason).toBe('load');
    expect(mock.ledger()).toEqual([]);
  });

  it('counts tokens, flags nothing, and gives one text one vector', async () => {
    const { openai, anthropic, google, ollama } = await clients();
    const [model, input] = ['any', 'twelve chars'];
    expect([
      (await openai.responses.inputTokens.count({ model, input })).input_tokens,
      (await anthropic.messages.countTokens({ model, messages: [user(input)] })).input_tokens,
      (await google.countTokens({ model, contents: input })).totalTokens,
    ]).toEqual([3, 3, 3]);
    expect((await openai.moderations.create({ input: ['a', 'b'] })).results).toMatchObject([
      { flagged: false },
      { flagged: false },
    ]);

    const [a, b, again] = (await openai.embeddings.create({ model, input: ['a', 'b', 'a'], dimensions: 8 }))
      .data;
    expect(Math.hypot(...a.embedding)).toBeCloseTo(1);
    expect([a.embedding.length, a.embedding]).toEqual([8, again.embedding]);
    expect(a.embedding).not.toEqual(b.embedding);
    expect((await openai.embeddings.create({ model, input: [1, 2, 3] })).data).toHaveLength(1);
    const config = { outputDimensionality: 4 };
    expect((await google.embedContent({ model, contents: input, config })).embeddings[0].values).toHaveLength(
      4,
    );
    expect((await ollama.embed({ model, input })).embeddings).toEqual([
      (await ollama.embeddings({ model, prompt: input })).embedding,
    ]);
    await expect(openai.embeddings.create({ model })).rejects.toThrow(/400.*At input/);
  });

  it('gives a response again until it is deleted', async () => {
    const { openai } = await clients();
    const response = await openai.responses.create({ input: HI });
    expect(await openai.responses.retrieve(response.id)).toEqual(response);
    await openai.responses.delete(response.id);
    await expect(openai.responses.retrieve(response.id)).rejects.toThrow(/404.*resp_/);
  });

  it("gives the config's fixed answers, and says how to add one", async () => {
    const routes = { 'GET /v1/users/*': { body: { credits: 5 } }, '/models': { status: 503, body: 'Down' } };
    const { url } = await aMock({ routes });
    expect(await (await fetch(`${url}/users/7?full`)).json()).toEqual({ credits: 5 });
    const models = await fetch(`${url}/v1/models`);
    expect([models.status, await models.text()]).toEqual([503, 'Down']);
    expect(await (await post(`${url}/users/7`, {})).text()).toContain('add it to mock.routes');
    await expect(startMockLlm({ routes: { credits: {} } })).rejects.toThrow(/a route is a path/);
    await expect(startMockLlm({ dialect: 'gemini' })).rejects.toThrow(/dialect/);
  });
});

describe('a request', () => {
  const send = async (encoding, body) =>
    fetch(`${(await aMock({ scenarios })).url}/responses`, {
      method: 'POST',
      headers: { 'content-encoding': encoding },
      body,
    });

  it.each(Object.entries({ gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync }))(
    'may come in %s',
    async (encoding, pack) => {
      expect(await (await send(encoding, pack(JSON.stringify({ input: HI })))).text()).toContain(
        'Hello there',
      );
    },
  );

  it('is refused if it inflates past the limit, is not what its header says, or is packed another way', async () => {
    const bomb = gzipSync(Buffer.alloc(MAX_BODY_BYTES + 1), { level: 1 });
    const answers = [await send('gzip', bomb), await send('gzip', '{}'), await send('compress', '{}')];
    expect(answers.map(({ status }) => status)).toEqual([413, 400, 415]);
  });

  it.each([
    ['Well,', 'Hello there'],
    ['', 'Hello there'],
    ['Hello there', 'Bye'],
  ])('that ends with the assistant saying "%s" gets "%s"', async (said, reply) => {
    const { anthropic } = await clients();
    const messages = [user(HI), { role: 'assistant', content: said }];
    expect(
      (await anthropic.messages.create({ model: 'any', max_tokens: 9, messages })).content.at(-1).text,
    ).toBe(reply);
  });

  it('to Responses needs no input', async () => {
    const { openai } = await clients();
    const first = await openai.responses.create({ prompt: { id: 'pmpt_1', variables: { question: HI } } });
    const next = await openai.responses.create({ previous_response_id: first.id });
    const alone = await openai.responses.create({ instructions: HI });
    expect([first, next, alone].map(({ output_text }) => output_text)).toEqual([
      'Hello there',
      'Bye',
      'Hello there',
    ]);
  });

  it('to Responses may refer to an earlier reply, whose text is then in the ledger', async () => {
    const { openai, mock } = await clients();
    const { output } = await openai.responses.create({ input: HI });
    await openai.responses.create({
      input: [user(HI), { type: 'item_reference', id: output.at(-1).id }, user('On')],
    });
    expect(mock.ledger()[1].request.messages.map(({ text }) => text)).toEqual([HI, 'Hello there', 'On']);
  });

  it('may offer custom and namespaced tools', async () => {
    const { openai, mock } = await clients();
    const tools = [
      { type: 'custom', name: 'patch' },
      { type: 'namespace', name: 'crm', description: '', tools: [{ type: 'function', name: 'find' }] },
    ];
    const input = [user('[scenario:calls]')];
    const { output } = await openai.responses.stream({ input, tools }).finalResponse();
    expect(output).toMatchObject([
      { type: 'custom_tool_call', name: 'patch', input: '*** "Begin"' },
      { type: 'function_call', name: 'find', namespace: 'crm' },
    ]);
    const results = output.map(({ type, call_id }) => ({ type: `${type}_output`, call_id, output: 'fine' }));
    expect(
      (await openai.responses.create({ input: [...input, ...output, ...results], tools })).output_text,
    ).toBe('Done');
    expect(mock.ledger()[1].toolResults).toHaveLength(2);

    const { choices } = await openai.chat.completions.create({
      messages: input,
      tools: [
        { type: 'custom', custom: { name: 'patch' } },
        { type: 'function', function: { name: 'find' } },
      ],
    });
    expect(choices[0].message.tool_calls[0]).toMatchObject({
      type: 'custom',
      custom: { input: '*** "Begin"' },
    });
  });

  it('to Gemini may be in snake case, gets one JSON array without alt=sse, and no thoughts unasked', async () => {
    const { url } = await aMock({ scenarios });
    const body = { contents: { parts: { text: HI } }, generation_config: { max_output_tokens: 9 } };
    const chunks = await (await post(`${url}/v1beta/models/flash:streamGenerateContent`, body)).json();
    expect(chunks.flatMap(({ candidates }) => candidates[0].content.parts)).toEqual([
      { text: 'Hello ' },
      { text: 'there' },
      { text: '' },
    ]);
  });

  it("to Ollama's generate goes on from its context", async () => {
    const { ollama } = await clients();
    const { response, context } = await ollama.generate({ model: 'any', prompt: HI });
    expect([response, (await ollama.generate({ model: 'any', prompt: 'More', context })).response]).toEqual([
      'Hello there',
      'Bye',
    ]);
  });
});

describe('a side request for data', () => {
  const type = z.object({ title: z.string(), tags: z.array(z.enum(['a', 'b'])).min(1) });
  const schema = z.toJSONSchema(type);
  const [model, messages] = ['small', [user('Name this chat')]];
  const sideRequests = [{ modelPattern: 'small', reply: 'Otters' }];

  it('gets a value that fits its schema, however it asks', async () => {
    const { openai, anthropic, google, ollama } = await clients({ sideRequests });
    const format = { type: 'json_schema', name: 'name', schema };
    const chat = async (fields) =>
      (await openai.chat.completions.create({ model, messages, ...fields })).choices[0].message;
    const claude = async (fields) =>
      (await anthropic.messages.create({ model, messages, max_tokens: 9, ...fields })).content[0];
    const gemini = (config) => google.generateContent({ model, contents: 'Name this chat', config });
    const { $schema: _, ...parameters } = schema;
    const values = [
      (await chat({ response_format: { type: 'json_schema', json_schema: format } })).content,
      (await chat({ tools: [{ function: { name: 'name', parameters } }], tool_choice: 'required' }))
        .tool_calls[0].function.arguments,
      (await openai.responses.create({ model, input: messages, text: { format } })).output_text,
      (await claude({ output_config: { format } })).text,
      JSON.stringify(
        (
          await claude({
            tools: [{ name: 'name', input_schema: schema }],
            tool_choice: { type: 'tool', name: 'name' },
          })
        ).input,
      ),
      (await gemini({ responseMimeType: 'application/json', responseSchema: parameters })).text,
      (await ollama.chat({ model, messages, format: schema })).message.content,
    ];
    expect(values.map((value) => JSON.parse(value))).toEqual(
      values.map(() => ({ title: 'Otters', tags: ['a'] })),
    );
  });

  it("gets the keys of its prompt's example where it gives no schema, and goes on from a prefill", async () => {
    const { ollama } = await clients({ sideRequests });
    const asked = user('Answer as { "name": "…", "tags": ["…"] }');
    const { message } = await ollama.chat({ model, messages: [asked], format: 'json' });
    expect(JSON.parse(message.content)).toEqual({ name: 'Otters', tags: ['Otters'] });
    const rest = await ollama.chat({ model, messages: [asked, { role: 'assistant', content: '{' }] });
    expect(`{${rest.message.content}`).toBe(message.content);
  });
});

describe('the end of a stream', () => {
  async function writesOf(builder, options) {
    const mock = await aMock({ scenarios: [builder.stream(['First ', 'lást'], 5).build()], ...options });
    const outgoing = request(`${mock.url}/chat/completions`, { method: 'POST' });
    const [response] = await once(
      outgoing.end(JSON.stringify(bodyFor('chat-completions', '[scenario:end]'))),
      'response',
    );
    const writes = [];
    await once(
      response.on('data', (part) => writes.push(String(part))),
      'end',
    );
    return { writes, exchange: mock.ledger()[0] };
  }

  it('comes a while after the last chunk, as the ledger notes', async () => {
    const { writes, exchange } = await writesOf(new ScenarioBuilder('end'), { endGapMs: undefined });
    expect(writes.at(-1)).not.toContain('lást');
    expect(exchange.endGap.endMs - exchange.chunks[1].sentAtMs).toBeGreaterThanOrEqual(100);
  });

  it('comes with the last chunk where the turn asks for that', async () => {
    const { writes } = await writesOf(new ScenarioBuilder('end').packets('joined-end'), {
      endGapMs: undefined,
    });
    expect(writes.at(-1)).toMatch(/lást.*\[DONE\]/s);
  });

  it('is cut like every event, also inside a character, where the turn asks for that', async () => {
    const { writes } = await writesOf(new ScenarioBuilder('end').packets('split'));
    expect(writes.filter((write) => /^data.*\n\n$/s.test(write))).toEqual([]);
    expect(writes.join('')).toContain('\uFFFD');
  });

  it('is not held back from Copilot', async () => {
    const mock = await aMock({ scenarios, endGapMs: 5000 });
    await (await ask(mock, 'messages', HI, {}, { headers: { 'copilot-integration-id': 'x' } })).text();
    expect(mock.ledger()[0].endGap).toBeUndefined();
  });
});
