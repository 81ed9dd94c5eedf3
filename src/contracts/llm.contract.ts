import { expect, it, onTestFinished, vi } from 'vitest';
import type { Clock } from '../core/ports/clock.ts';
import type { Llm } from '../core/ports/llm.ts';
import type { ReplyEvent } from '../core/responder/reply.ts';
import type { ChatMessage, ChatRequest } from '../core/scenario/chat-request.ts';
import type { ReplyRules } from '../core/scenario/reply-rules.ts';
import { ScenarioBuilder } from '../core/scenario/scenario-builder.ts';
import { present } from './present.ts';

export interface LlmUnderTest {
  readonly llm: Llm;
  readonly clock: Clock;
  /** The client's side. It returns a turn's `ending`, and throws for a refused request or a broken stream. */
  request(url: string, request: ChatRequest, signal?: AbortSignal): AsyncIterable<ReplyEvent>;
}

const scenarios = [
  new ScenarioBuilder('hello~x2').think(['Hm. '], 5).stream(['Hello ', '{{nonce}}'], 20).build(),
  new ScenarioBuilder('tools')
    .callTools(
      { toolNamePattern: 'read.?file', arguments: { filePath: '{{workspace}}/a.ts' } },
      { toolNamePattern: 'list', arguments: {} },
    )
    .emit('Read.')
    .user('Go on')
    .emit('Done.')
    .build(),
  new ScenarioBuilder('stalls').fault({ kind: 'stall', afterChunks: 1 }).burst(['one', 'two']).build(),
  new ScenarioBuilder('drops').fault({ kind: 'disconnect', afterChunks: 1 }).burst(['one', 'two']).build(),
  new ScenarioBuilder('flaky').fault({ kind: 'http-error', status: 503, times: 1 }).emit('Back.').build(),
  new ScenarioBuilder('errs')
    .fault({ kind: 'error-event', afterChunks: 1, message: 'It broke' })
    .burst(['one', 'two'])
    .build(),
  new ScenarioBuilder('length').ending('length').emit('No more').build(),
  new ScenarioBuilder('refusal').ending('refusal').emit('No more').build(),
];

type Asking = Partial<ChatRequest> & { readonly signal?: AbortSignal };

const user = (text: string): ChatMessage => ({ role: 'user', text });
const textOf = (events: readonly ReplyEvent[]): string =>
  events.flatMap((event) => (event.kind === 'text' ? event.content : [])).join('');

/** What every LLM must do. `make` gives a new one, which follows these rules. */
export function llmContract(make: (rules?: ReplyRules) => LlmUnderTest): void {
  async function serve(rules?: ReplyRules) {
    const { llm, clock, request } = make(rules);
    const session = await llm.serve(scenarios);
    onTestFinished(() => session.close());
    const open = (messages: readonly ChatMessage[], { signal, ...fields }: Asking = {}) =>
      request(session.url, { model: 'mock', messages, toolNames: [], ...fields }, signal);
    const ask = async (messages: readonly ChatMessage[], fields?: Asking) => {
      const events: ReplyEvent[] = [];
      for await (const event of open(messages, fields)) events.push(event);
      return events;
    };
    const scripted = () => session.ledger().filter((exchange) => exchange.kind === 'scripted');
    return { llm, clock, session, open, ask, scripted };
  }

  it('streams the tagged scenario chunk by chunk, and notes what it sent', async () => {
    const { session, ask } = await serve();
    const events = await ask([user('Before [scenario:hello~x2] after')]);
    expect(events).toEqual([
      { kind: 'thinking', content: 'Hm. ' },
      { kind: 'text', content: 'Hello ' },
      { kind: 'text', content: expect.stringMatching(/^[a-z0-9]{8}$/) },
    ]);
    const chunks = events.map((event) => ({
      channel: event.kind,
      content: 'content' in event && event.content,
    }));
    expect(session.ledger()).toMatchObject([
      {
        kind: 'scripted',
        scenarioId: 'hello~x2',
        turnIndex: 0,
        status: 'completed',
        chunks,
        request: { model: 'mock' },
      },
    ]);
  });

  it('sends no chunk before its deadline, and stamps each on the clock', async () => {
    const { clock, ask, scripted } = await serve();
    const startMs = clock.now();
    await ask([user('[scenario:hello~x2]')]);
    const { receivedAtMs, chunks } = present(scripted()[0], 'scripted exchange');
    expect(receivedAtMs).toBeGreaterThanOrEqual(startMs);
    for (const [index, dueMs] of [5, 25, 45].entries()) {
      expect(chunks[index]?.sentAtMs).toBeGreaterThanOrEqual(receivedAtMs + dueMs);
      expect(chunks[index]?.sentAtMs).toBeLessThanOrEqual(clock.now());
    }
  });

  it('gives every request its own nonce', async () => {
    const { ask } = await serve();
    const replies = await Promise.all(Array.from({ length: 5 }, () => ask([user('[scenario:hello~x2]')])));
    expect(new Set(replies.map(textOf)).size).toBe(5);
  });

  it('calls the offered tools, notes their results and goes on through a follow-up', async () => {
    const { session, ask } = await serve();
    session.setWorkspace('C:\\My work');
    const offer = { toolNames: ['read_file', 'list_dir'] };
    const history = [user('[scenario:tools]')];
    const calls = (await ask(history, offer)).flatMap((event) =>
      event.kind === 'tool-call' ? event.call : [],
    );
    expect(calls.map(({ name, argumentsJson }) => [name, JSON.parse(argumentsJson)])).toEqual([
      ['read_file', { filePath: 'C:\\My work/a.ts' }],
      ['list_dir', {}],
    ]);
    history.push({ role: 'assistant', text: '', toolCallIds: calls.map(({ id }) => id) });
    history.push(
      ...calls.map(
        ({ id, name }): ChatMessage => ({ role: 'tool', callId: id, text: `${name} [scenario:stalls]` }),
      ),
    );
    expect(textOf(await ask(history, offer))).toBe('Read.');
    history.push({ role: 'assistant', text: 'Read.' }, user('Go on'));
    expect(textOf(await ask(history, offer))).toBe('Done.');

    expect(session.ledger()).toMatchObject([
      { turnIndex: 0, toolCalls: calls, toolResults: [] },
      {
        turnIndex: 1,
        toolResults: calls.map(({ id, name }) => ({ callId: id, content: `${name} [scenario:stalls]` })),
      },
      { turnIndex: 3, toolResults: [] },
    ]);
  });

  it('answers a side request without spending a turn, though it quotes the tag', async () => {
    const { session, ask } = await serve({ sideRequests: [{ modelPattern: 'mini', reply: 'A title' }] });
    expect(textOf(await ask([user('Name [scenario:hello~x2]')], { model: 'gpt-mini' }))).toBe('A title');
    await ask([user('[scenario:hello~x2]')]);
    expect(session.ledger()).toMatchObject([{ kind: 'side' }, { kind: 'scripted', turnIndex: 0 }]);
  });

  it('answers a prompt with no tag by its keywords', async () => {
    const { ask } = await serve({ keywordReplies: [{ keywords: ['weather'], reply: 'It rains.' }] });
    expect(textOf(await ask([user('How is the Weather?')]))).toBe('It rains.');
  });

  it.each([
    ['a prompt with no tag', 'Hello', /no \[scenario:ID\] tag/],
    ['an unknown scenario', '[scenario:tool]', /no scenario "tool".*"tools"/],
    ['a call of a tool that is not offered', '[scenario:tools]', /read\.\?file.*no tools/],
  ])('refuses %s and notes why', async (_what, prompt, reason) => {
    const { session, ask } = await serve();
    await expect(ask([user(prompt)])).rejects.toThrow(reason);
    expect(session.ledger()).toMatchObject([{ kind: 'unscripted', reason: expect.stringMatching(reason) }]);
  });

  it('stops when the client aborts, and notes the turn as cancelled', async () => {
    const { session, open } = await serve();
    const stop = new AbortController();
    const events = open([user('[scenario:stalls]')], { signal: stop.signal })[Symbol.asyncIterator]();
    await events.next();
    expect(session.ledger()).toMatchObject([{ status: 'streaming' }]);
    stop.abort();
    await vi.waitFor(() =>
      expect(session.ledger()).toMatchObject([{ status: 'cancelled', chunks: [{ content: 'one' }] }]),
    );
    await expect(events.next()).rejects.toThrow();
  });

  it('serves a scenario that is added, and holds its reply until another is asked for', async () => {
    const { session, ask, scripted } = await serve();
    session.add(new ScenarioBuilder('held').burst(['one ', 'two']).build());
    session.hold('held', 1);
    const held = ask([user('[scenario:held]')]);
    await vi.waitFor(() => expect(scripted()).toMatchObject([{ status: 'streaming', chunks: [{}] }]));
    await ask([user('[scenario:hello~x2]')]);
    expect(textOf(await held)).toBe('one two');
    const [first, second] = scripted();
    expect(first?.chunks[1]?.sentAtMs).toBeGreaterThanOrEqual(present(second, 'exchange').receivedAtMs);
  });

  it('notes the turn as cancelled when the client just stops reading', async () => {
    const { session, open } = await serve();
    for await (const _event of open([user('[scenario:stalls]')])) break;
    await vi.waitFor(() => expect(session.ledger()).toMatchObject([{ status: 'cancelled' }]));
  });

  it('breaks the stream for a scripted disconnect, which is not a cancel', async () => {
    const { session, ask } = await serve();
    await expect(ask([user('[scenario:drops]')])).rejects.toThrow();
    expect(session.ledger()).toMatchObject([
      { status: 'faulted', fault: 'disconnect', chunks: [{ content: 'one' }] },
    ]);
  });

  it('ends the stream with a scripted error event', async () => {
    const { session, ask } = await serve();
    await expect(ask([user('[scenario:errs]')])).rejects.toThrow(/It broke/);
    expect(session.ledger()).toMatchObject([
      { status: 'faulted', fault: 'error-event', chunks: [{ content: 'one' }] },
    ]);
  });

  it.for(['length', 'refusal'])('sends the text, and then says that its ending is %s', async (ending) => {
    const { session, open } = await serve();
    const events = open([user(`[scenario:${ending}]`)])[Symbol.asyncIterator]();
    expect((await events.next()).value).toEqual({ kind: 'text', content: 'No more' });
    expect(await events.next()).toEqual({ done: true, value: ending });
    expect(session.ledger()).toMatchObject([{ status: 'completed' }]);
  });

  it('fails as often as scripted, answers the retry, and does the same on the next play', async () => {
    const { ask, scripted } = await serve();
    for (let play = 0; play < 2; play++) {
      await expect(ask([user('[scenario:flaky]')])).rejects.toThrow(/503/);
      expect(textOf(await ask([user('[scenario:flaky]')]))).toBe('Back.');
    }
    expect(scripted().map(({ status }) => status)).toEqual(['faulted', 'completed', 'faulted', 'completed']);
  });

  it('sends no more chunks than its limit, nor the end, until that is raised', async () => {
    const { clock, session, ask, scripted } = await serve();
    session.limit('hello~x2', 1);
    const asked = ask([user('[scenario:hello~x2]')]);
    for (const limit of [1, 3]) {
      session.limit('hello~x2', limit);
      await vi.waitFor(() => expect(scripted()[0]?.chunks).toHaveLength(limit), 10_000);
      // Longer than the rest would take.
      await clock.sleepUntil(clock.now() + 300);
      expect([scripted()[0]?.chunks.length, scripted()[0]?.status]).toEqual([limit, 'streaming']);
    }
    session.limit('hello~x2', 4);
    expect(textOf(await asked)).toMatch(/^Hello \S/);
    expect(scripted()).toMatchObject([{ status: 'completed' }]);
  });

  it('keeps sessions apart, and clears a ledger without touching a copy taken before', async () => {
    const { llm, session, ask } = await serve();
    const other = await llm.serve(scenarios);
    onTestFinished(() => other.close());
    await ask([user('[scenario:hello~x2]')]);
    const taken = session.ledger();
    session.clearLedger();
    expect(other.url).not.toBe(session.url);
    expect([taken.length, session.ledger().length, other.ledger().length]).toEqual([1, 0, 0]);
  });

  it('ends open streams when it closes, closes twice, and then answers no one', async () => {
    const { session, open, ask } = await serve();
    const events = open([user('[scenario:stalls]')])[Symbol.asyncIterator]();
    await events.next();
    const broken = expect(events.next()).rejects.toThrow();
    await session.close();
    await session.close();
    await broken;
    expect(session.ledger()).toMatchObject([{ status: 'cancelled' }]);
    await expect(ask([user('[scenario:hello~x2]')])).rejects.toThrow();
  });
}
