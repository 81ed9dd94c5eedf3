import { describe, expect, it } from 'vitest';
import { fromCopilot } from '../../src/adapters/mock-server/copilot.ts';
import { Addressee } from '../../src/adapters/vscode/chat/chat-address.ts';
import {
  stateEntries,
  stateFingerprint,
  strayStateWarnings,
} from '../../src/adapters/vscode/extension-state.ts';
import { validateExchanges } from '../../src/core/play/audit.ts';
import { promptsOf } from '../../src/core/play/script.ts';
import { ScenarioBuilder } from '../../src/core/scenario/scenario-builder.ts';
import { scenarioSchema } from '../../src/core/scenario/scenario-schema.ts';
import { InMemoryLlm, VirtualClock } from '../../src/fakes.ts';
import { aFolderWith } from '../support/machine.ts';

describe('a message for a chat participant', () => {
  it.each([
    ['@tidy please', '@tidy [scenario:s] please'],
    [' @tidy  /short\nplease', '@tidy /short [scenario:s] please'],
    ['@tidy, please', '@tidy [scenario:s] , please'],
    ['@tidy /short', '@tidy /short [scenario:s] Please answer.'],
    ['/short please', '/short [scenario:s] please'],
    ['/etc/hosts is empty', '[scenario:s] /etc/hosts is empty'],
    ['@types/node is old', '[scenario:s] @types/node is old'],
    ['ask @tidy', '[scenario:s] ask @tidy'],
  ])('%j is typed as %j', (message, typed) => {
    expect(promptsOf(new ScenarioBuilder('s').user(message).emit('Yes').build())[0].message).toBe(typed);
  });

  it('goes to the configured one, unless it has an address of its own', () => {
    const addressee = new Addressee('tidy /short');
    expect(['hello', '/long hello', '@other hello'].map((message) => addressee.of(message))).toEqual([
      { participant: '@tidy', command: '/short', text: 'hello' },
      { participant: '@tidy', command: '/long', text: 'hello' },
      { participant: '@other', text: 'hello' },
    ]);
  });

  it("stays with a scenario's participant until another scenario or chat begins", () => {
    const addressee = new Addressee(undefined);
    const to = (message) => addressee.of(message).participant;
    const messages = ['@tidy [scenario:a] Hi', 'Go on', '[scenario:b] Hi', 'Go on', '@tidy [scenario:a] Hi'];
    expect(messages.map(to)).toEqual(['@tidy', '@tidy', undefined, undefined, '@tidy']);
    addressee.noteNewChat();
    expect(to('Hello')).toBeUndefined();
  });

  it.each([
    [undefined, true],
    ['GitHub.copilot-chat/0.61.0', true],
    ['example.tidy/1.0.0', false],
  ])("to Copilot's small model, on behalf of %s, is a side request: %s", (caller, isSide) => {
    const request = { model: 'gpt-4o-mini', messages: [], toolNames: [] };
    expect(fromCopilot(request, { 'x-onbehalf-extension-id': caller }).isSide).toBe(isSide);
  });
});

describe("an extension's stored state", () => {
  const stateWith = (secret, model = 'mock') => ({
    'example.SCOUT': {
      globalState: { provider: { host: '{llmHost}', port: '{llmPort}', at: ':{llmPort}', model } },
      secrets: { key: secret },
    },
  });

  it("is filled in with each launch's own mock, under the keys that VS Code reads", () => {
    const folder = aFolderWith({ 'example.scout/package.json': { publisher: 'Example', name: 'Scout' } });
    for (const port of [4001, 4002]) {
      const provider = { host: '127.0.0.1', port, at: `:${port}`, model: 'mock' };
      expect(stateEntries(stateWith('{llmPort}'), folder, { llmUrl: `http://127.0.0.1:${port}` })).toEqual({
        storage: { 'Example.Scout': JSON.stringify({ provider }) },
        secrets: { '{"extensionId":"example.scout","key":"key"}': `${port}` },
      });
    }
  });

  it('tells builds apart by all but the values of secrets', () => {
    expect(stateFingerprint(stateWith('a'))).toBe(stateFingerprint(stateWith('b')));
    expect(stateFingerprint(stateWith('a'))).not.toBe(stateFingerprint(stateWith('a', 'other')));
  });

  it('is warned of when it is for no extension that is loaded', () => {
    expect(strayStateWarnings(stateWith('a'), ['example.scout'])).toEqual([]);
    expect(strayStateWarnings(stateWith('a'), ['example.scoot'])).toEqual([
      expect.stringContaining('Did you mean "example.scoot"?'),
    ]);
  });
});

describe('an agent whose tools are tags', () => {
  const call = { kind: 'content', chunks: [], textCall: { content: '<read/>', resultPattern: 'cart' } };
  const answer = { kind: 'content', chunks: [{ content: 'It ' }, { content: 'adds ' }, { content: 'up.' }] };

  async function playWithResult(result) {
    const scenario = scenarioSchema.parse({ id: 'read', turns: [call, answer] });
    const llm = new InMemoryLlm(new VirtualClock(), { wrapReply: { before: '<done>', after: '</done>' } });
    const session = await llm.serve([scenario]);
    const messages = [];
    for (const text of ['[scenario:read] Look at the cart', result]) {
      messages.push({ role: 'user', text });
      let said = '';
      for await (const event of llm.request(session.url, {
        model: 'm',
        messages: [...messages],
        toolNames: [],
      }))
        said += event.content;
      messages.push({ role: 'assistant', text: said });
    }
    const [prompt] = promptsOf(scenario);
    const ledger = session.ledger();
    return { messages, prompt, ledger, problem: validateExchanges('read', prompt, ledger) };
  }

  it('gets the call and the wrapped reply, and is held to the words of the reply alone', async () => {
    const { messages, prompt, ledger, problem } = await playWithResult('export const cart');
    expect([messages[1].text, messages[3].text]).toEqual(['<read/>', '<done>It adds up.</done>']);
    expect(ledger.flatMap(({ chunks }) => chunks.map(({ content }) => content))).toEqual([
      'It ',
      'adds ',
      'up.',
    ]);
    expect([prompt.expected.length, problem]).toEqual(['itaddsup'.length, undefined]);
  });

  it('does not count when the call fails', async () => {
    expect((await playWithResult('No such file')).problem).toBe(
      'The call in the text of turn 1 failed: "No such file"',
    );
  });

  it('needs a turn that gets the result', () => {
    expect(() => scenarioSchema.parse({ id: 'read', turns: [call] })).toThrow(
      'needs a turn of the model after it',
    );
  });
});

it("a tool's name may be a RegExp, as in VS Code's own scenarios", () => {
  const toolCall = { toolNamePattern: /read.?file/i, arguments: {} };
  const built = new ScenarioBuilder('s').callTools(toolCall).build();
  const parsed = scenarioSchema.parse({ id: 's', turns: [{ kind: 'tool-calls', toolCalls: [toolCall] }] });
  for (const { turns } of [built, parsed]) expect(turns[0].toolCalls[0].toolNamePattern).toBe('read.?file');
});
