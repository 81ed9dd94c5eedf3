import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, it, vi } from 'vitest';
import { MAX_BODY_BYTES } from '../../src/adapters/mock-server/read-body.ts';
import { DIALECT_NAMES } from '../../src/core/scenario/chat-request.ts';
import { ScenarioBuilder, startMockLlm } from '../../src/index.ts';
import { aMock, ask, bodyFor, eventsIn, PATHS, post } from '../support/mock-llm.ts';

const COPILOT = { headers: { 'x-github-api-version': '2025-10-01' } };

async function responseTo(outgoing) {
  outgoing.on('error', () => {});
  return (await once(outgoing, 'response'))[0];
}

describe.each(DIALECT_NAMES)('bad input in %s', (dialect) => {
  const headers = dialect === 'messages' ? { 'anthropic-version': '2023-06-01' } : {};
  const errorSaying = (cause) => {
    const error = { type: expect.any(String), message: expect.stringMatching(cause) };
    return dialect === 'messages'
      ? { type: 'error', error, request_id: null }
      : { error: { ...error, param: null, code: expect.any(String) } };
  };

  it.each([
    ['malformed JSON', PATHS[dialect], '{"model":', 400, /not valid JSON/],
    ['JSON that is no request', PATHS[dialect], 'null', 400, /is not a .* request/],
    ['a wrong field', PATHS[dialect], bodyFor(dialect, 'Hi', { model: 7 }), 400, /At model:/],
    [
      'an unknown scenario',
      PATHS[dialect],
      bodyFor(dialect, '[scenario:text-onyl]'),
      400,
      /Did you mean "text-only"/,
    ],
    [
      'a tool that is not offered',
      PATHS[dialect],
      bodyFor(dialect, '[scenario:tool-read-file]', { tools: ['grep'] }),
      400,
      /read\.\?file.*only grep/,
    ],
    ['an unknown route', '/v1/nothing', {}, 404, /no route POST \/nothing/],
  ])("answers %s in the dialect's own form, and notes it", async (_what, path, body, status, cause) => {
    const mock = await aMock();
    const response = await post(mock.url + path, body, { headers });
    expect([response.status, await response.json()]).toEqual([status, errorSaying(cause)]);
    expect(mock.ledger()).toMatchObject([{ kind: 'unscripted', reason: expect.stringMatching(cause) }]);
  });

  it('answers 413 to a body that is declared too large, before any of it is sent', async () => {
    const mock = await aMock();
    const outgoing = request(mock.url + PATHS[dialect], {
      method: 'POST',
      headers: { 'content-length': MAX_BODY_BYTES + 1 },
    });
    outgoing.flushHeaders();
    const response = await responseTo(outgoing);
    expect([response.statusCode, JSON.parse((await response.toArray()).join(''))]).toEqual([
      413,
      errorSaying(/over 64 MiB/),
    ]);
  });
});

describe('the mock server', () => {
  it('answers 413 to a body of no declared size once it passes the limit, without waiting for its end', async () => {
    const outgoing = request(`${(await aMock()).url}/chat/completions`, { method: 'POST' });
    outgoing.write(Buffer.alloc(MAX_BODY_BYTES + 1));
    expect((await responseTo(outgoing)).statusCode).toBe(413);
  });

  it('takes a conversation of two million tokens', async () => {
    const response = await ask(
      await aMock(),
      'chat-completions',
      `${'word '.repeat(1_600_000)}[scenario:text-only]`,
      { stream: false },
    );
    expect((await response.json()).usage.prompt_tokens).toBeGreaterThan(2_000_000);
  });

  it('names an unknown previous response as OpenAI does', async () => {
    const response = await ask(await aMock(), 'responses', 'Hi', { previous_response_id: 'resp_gone' });
    expect((await response.json()).error.code).toBe('previous_response_not_found');
  });

  it('holds back what a slow reader has not taken, and sends all of it later', async () => {
    const chunks = Array(2000).fill('x'.repeat(50_000));
    const mock = await aMock({ scenarios: [new ScenarioBuilder('flood').burst(chunks).build()] });
    const body = JSON.stringify(bodyFor('chat-completions', '[scenario:flood]'));
    const response = await responseTo(request(`${mock.url}/chat/completions`, { method: 'POST' }).end(body));
    const [exchange] = mock.ledger();
    let sentCount = 0;
    do {
      sentCount = exchange.chunks.length;
      await (await ask(mock, 'chat-completions', '[scenario:text-only]')).text();
    } while (exchange.chunks.length > sentCount);
    // What did leave is in the system's socket buffers.
    expect(sentCount).toBeLessThan(chunks.length / 4);

    let byteCount = 0;
    for await (const part of response) byteCount += part.length;
    expect(byteCount).toBeGreaterThan(100_000_000);
    expect(exchange.status).toBe('completed');
  });

  it('notes a cancel while the client waits for a reply that is not streamed', async () => {
    const mock = await aMock({ scenarios: [new ScenarioBuilder('slow').wait(60_000, 'late').build()] });
    const stop = new AbortController();
    const asking = ask(mock, 'messages', '[scenario:slow]', { stream: false }, { signal: stop.signal }).catch(
      () => {},
    );
    await vi.waitFor(() => expect(mock.ledger()).toHaveLength(1));
    stop.abort();
    await asking;
    await vi.waitFor(() => expect(mock.ledger()).toMatchObject([{ status: 'cancelled', chunks: [] }]));
  });

  it.each([
    [{ kind: 'split-utf8' }, true],
    [{ kind: 'stall', afterChunks: 0, durationMs: 0 }, false],
  ])('with %o, garbles a client that decodes each read alone: %s', async (fault, isGarbled) => {
    const mock = await aMock({
      scenarios: [new ScenarioBuilder('wide').fault(fault).burst(['é', '文🦦']).build()],
    });
    const body = JSON.stringify(bodyFor('chat-completions', '[scenario:wide]'));
    const response = await responseTo(request(`${mock.url}/chat/completions`, { method: 'POST' }).end(body));
    const parts = [];
    await once(
      response.on('data', (part) => parts.push(part)),
      'end',
    );
    expect(parts.map(String).join('').includes('\uFFFD')).toBe(isGarbled);
    expect(Buffer.concat(parts).toString()).toContain('文🦦');
  });

  it.each([
    ['http://localhost:5173', 204],
    ['http://127.0.0.1:8080', 204],
    ['http://[::1]:3000', 204],
    ['vscode-webview://0abc', 204],
    ['https://0abc.vscode-cdn.net', 204],
    ['https://app.test', 204],
    ['https://other.test', 403],
    ['http://localhost.other.test', 403],
    ['null', 403],
  ])('answers the preflight of a page at %s with %i', async (origin, status) => {
    const mock = await aMock({ allowedOrigins: ['https://app.test'] });
    const headers = { origin, 'access-control-request-headers': 'x-api-key' };
    const response = await fetch(`${mock.url}/v1/messages`, { method: 'OPTIONS', headers });
    const granted = ['origin', 'headers'].map((name) => response.headers.get(`access-control-allow-${name}`));
    expect([response.status, ...granted]).toEqual(
      status === 204 ? [204, origin, 'x-api-key'] : [403, null, null],
    );
  });

  it('refuses to be a proxy, and keeps that out of the ledger', async () => {
    const [mock, target] = [await aMock(), await aMock()];
    const tunnel = request(mock.url, { method: 'CONNECT', path: new URL(target.url).host }).end();
    const [{ statusCode }, socket] = await once(tunnel, 'connect');
    socket.destroy();
    const relayed = await responseTo(request(mock.url, { path: `${target.url}/nothing` }).end());
    expect([statusCode, relayed.statusCode, mock.ledger(), target.ledger()]).toEqual([403, 403, [], []]);
  });

  it('serves its newest exchanges over HTTP, but only under a loopback name', async () => {
    const mock = await aMock({ maxLedgerLength: 2 });
    for (const prompt of ['one', 'two', 'three']) await ask(mock, 'messages', prompt);
    const url = `${mock.url}/chatrig/ledger`;
    expect((await (await fetch(url)).json()).map((each) => each.request.body.messages[0].content)).toEqual([
      'two',
      'three',
    ]);
    expect((await responseTo(request(url, { headers: { host: 'other.test' } }).end())).statusCode).toBe(404);
    expect(await (await fetch(url, { method: 'DELETE' })).json()).toEqual([]);
  });

  it('listens on loopback, and says so when its port is taken or an option is misspelt', async () => {
    const { url } = await aMock();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    await expect(startMockLlm({ port: Number(new URL(url).port) })).rejects.toMatchObject({
      code: 'usage',
      message: expect.stringContaining('EADDRINUSE'),
    });
    await expect(startMockLlm({ scenario: [] })).rejects.toMatchObject({ hint: 'Did you mean "scenarios"?' });
  });
});

describe('for Copilot', () => {
  it.each([
    ['chat-completions', '/chat/completions'],
    ['responses', '/responses'],
    ['messages', '/v1/messages'],
  ])('every way of picking a model gives one that speaks %s', async (dialect, endpoint) => {
    const { url } = await aMock({ dialect });
    const { data } = await (await fetch(`${url}/models`)).json();
    const model = data.find((each) => each.is_chat_default);
    expect(model.supported_endpoints).toEqual([endpoint]);
    expect((await (await post(`${url}/auto`, {})).json()).selected_model).toEqual(model);
    expect((await (await post(`${url}/models/session`, {})).json()).available_models).toEqual([model.id]);
  });

  it('takes gpt-4o-mini without tools for a side request, but not from any other client', async () => {
    const mock = await aMock();
    for (const init of [COPILOT, {}])
      await ask(mock, 'chat-completions', '[scenario:text-only]', { model: 'gpt-4o-mini' }, init);
    expect(mock.ledger().map(({ kind }) => kind)).toEqual(['side', 'scripted']);
  });

  it('looks for keywords only in what the user typed', async () => {
    const keywordReplies = ['edit', 'explain'].map((keyword) => ({ keywords: [keyword], reply: keyword }));
    const mock = await aMock({ keywordReplies });
    await ask(
      mock,
      'messages',
      '<reminder>Use the edit tool</reminder>\n<userRequest>\nExplain\n</userRequest>',
      {},
      COPILOT,
    );
    expect(mock.ledger()).toMatchObject([{ scenarioId: 'keyword:explain' }]);
  });

  it('sends thinking as cot_summary, and closes it with cot_id before the text', async () => {
    const response = await ask(
      await aMock(),
      'chat-completions',
      '[scenario:thinking-response]',
      {},
      COPILOT,
    );
    const fields = eventsIn(await response.text()).map(({ choices }) => Object.keys(choices[0].delta)[0]);
    expect(fields.slice(1, 8)).toEqual([...Array(5).fill('cot_summary'), 'cot_id', 'content']);
  });
});
