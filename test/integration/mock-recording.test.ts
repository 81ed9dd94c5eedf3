import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { listen } from '../../src/adapters/mock-server/listen.ts';
import { startRecordingProxy } from '../../src/adapters/mock-server/recording/recording-proxy.ts';
import { SystemClock } from '../../src/adapters/system/system-clock.ts';
import { ScenarioBuilder } from '../../src/index.ts';
import { aMock, ask, post } from '../support/mock-llm.ts';
import { API_KEY, officialClients, SERVED_DIALECTS } from '../support/official-clients.ts';
import { someFiles } from '../support/some-files.ts';

const tools = ['read.file'];
const scenarios = [
  new ScenarioBuilder('real')
    .think(['Hm ', 'é. '], 0)
    .emit('Looking.')
    .callTools(
      ...['a', 'b'].map((name) => ({
        toolNamePattern: 'read',
        arguments: { path: `a/long/path/to/${name}.ts` },
      })),
    )
    .wait(120, 'Slow ')
    .emit('answer.')
    .user('Go on')
    .emit('Done.')
    .build(),
  new ScenarioBuilder('leaks')
    .burst(['Your key: ', API_KEY.slice(0, 9), API_KEY.slice(9)])
    .user('x')
    .emit('Oh.')
    .build(),
  new ScenarioBuilder('drops').fault({ kind: 'disconnect', afterChunks: 1 }).stream('one two').build(),
  new ScenarioBuilder('stalls').fault({ kind: 'stall', afterChunks: 1 }).stream('one two').build(),
];

async function aRecorder(url, options) {
  const file = someFiles()('taken.json');
  const skipped = [];
  const proxy = await startRecordingProxy({
    clock: new SystemClock(),
    url,
    file,
    onSaved() {},
    onSkipped: (reason) => skipped.push(reason),
    ...options,
  });
  onTestFinished(() => proxy.close());
  return { url: proxy.url, file, skipped, saved: () => JSON.parse(readFileSync(file, 'utf8')) };
}

async function converse(chat, prompt) {
  const first = await chat.send(prompt);
  const replies = [first, await chat.answerCalls(first.calls, 'fine'), await chat.send('Go on')];
  return replies.map(({ calls, ...rest }) => ({
    ...rest,
    calls: calls.map(({ name, input }) => [name, input]),
  }));
}

describe('recording', () => {
  it('joins the turns of a conversation that the provider keeps', async () => {
    const real = await aMock({ scenarios });
    const recorder = await aRecorder(`${real.url}/v1`);
    const { id } = await (await post(`${recorder.url}/v1/conversations`, {})).json();
    await converse(officialClients.responses(recorder.url, { tools, conversation: id }), '[scenario:real]');
    expect(recorder.saved().map(({ turns }) => turns.length)).toEqual([4]);
  });

  it.each([
    ...SERVED_DIALECTS.flatMap((dialect) => [
      [dialect, { stream: true }],
      [dialect, { stream: false }],
    ]),
    ['responses', { stateful: true }],
  ])('saves a conversation in %s (%o) that replays the same', async (dialect, options) => {
    const real = await aMock({ scenarios });
    const recorder = await aRecorder(`${real.url}/v1`);
    const heard = await converse(
      officialClients[dialect](recorder.url, { tools, ...options }),
      '[scenario:real]',
    );
    // Ollama's client returns at the last line, before the response has ended.
    await vi.waitFor(() => expect(recorder.saved()[0].turns).toHaveLength(4));
    const [taken, ...others] = recorder.saved();
    expect([taken.turns.map(({ kind }) => kind), others]).toEqual([
      ['tool-calls', 'content', 'user', 'content'],
      [],
    ]);
    expect(taken.turns[1].chunks[0].delayMs).toBeGreaterThanOrEqual(120);

    const replay = await aMock({ scenarioFiles: [recorder.file] });
    expect(
      await converse(officialClients[dialect](replay.url, { tools, ...options }), '[scenario:taken]'),
    ).toEqual(heard);
  });

  it('saves no credential, even one that the user pastes or the model repeats in pieces', async () => {
    const recorder = await aRecorder((await aMock({ scenarios })).url);
    const chat = officialClients.messages(recorder.url);
    expect((await chat.send('[scenario:leaks]')).text).toContain(API_KEY);
    await chat.send(`Is it ${API_KEY}?`);
    const [first, followUp] = recorder.saved()[0].turns;
    const stars = '*'.repeat(API_KEY.length);
    expect([first.chunks.map(({ content }) => content).join(''), followUp.message]).toEqual([
      `Your key: ${stars}`,
      `Is it ${stars}?`,
    ]);
    expect(readFileSync(recorder.file, 'utf8')).not.toContain('sk-test');
  });

  it("passes on the key and the query but not the page's cookies, and follows no redirect", async () => {
    const seen = [];
    const real = await listen({}, async ({ request, response }) => {
      seen.push([request.url, request.headers.authorization, request.headers.cookie]);
      response.writeHead(307, { location: '/elsewhere' }).end();
    });
    onTestFinished(() => real.close());
    const recorder = await aRecorder(`${real.url}/api/v1/chat/completions?api-version=2`);
    const init = { headers: { authorization: 'Bearer k', cookie: 'a=b' }, redirect: 'manual' };
    expect((await ask(recorder, 'chat-completions', 'Hi', {}, init)).status).toBe(307);
    expect(seen).toEqual([['/api/v1/chat/completions?api-version=2', 'Bearer k', undefined]]);
  });

  it('makes a scenario of each conversation, and leaves side requests out', async () => {
    const recorder = await aRecorder((await aMock({ scenarios })).url, {
      sideRequests: [{ promptPattern: 'title' }],
    });
    for (const prompt of ['[scenario:leaks]', 'A title for [scenario:leaks]', '[scenario:leaks]']) {
      await (await ask(recorder, 'responses', prompt)).text();
    }
    expect(recorder.saved().map(({ id }) => id)).toEqual(['taken', 'taken-2']);
  });

  it('passes on an error, a broken stream and a cancel, and saves none of them', async () => {
    const real = await aMock({ scenarios });
    const recorder = await aRecorder(real.url);
    expect(await (await ask(recorder, 'messages', 'No tag')).text()).toContain('invalid_request_error');
    await expect((await ask(recorder, 'messages', '[scenario:drops]')).text()).rejects.toThrow();
    await (await ask(recorder, 'messages', '[scenario:stalls]')).body.cancel();
    await vi.waitFor(() => expect(real.ledger().at(-1).status).toBe('cancelled'));
    await real.close();
    expect((await ask(recorder, 'messages', 'Anyone?')).status).toBe(502);
    expect(recorder.skipped.join('\n')).toMatch(/HTTP 400\n.*failed.*\nthe client left\n.*failed/);
    expect(existsSync(recorder.file)).toBe(false);
  });

  it('will not start if it would replace a file, or with a URL that it cannot use', async () => {
    const file = someFiles({ 'old.json': '[]' })('old.json');
    await expect(aRecorder('http://127.0.0.1:1', { file })).rejects.toThrow(/exists/);
    await expect(aRecorder('localhost:1')).rejects.toThrow(/http or https URL/);
  });
});
