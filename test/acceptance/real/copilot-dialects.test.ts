import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { hostForBuild } from '../../../src/adapters/hosts/host-for-build.ts';
import { PINNED_CODE_SERVER } from '../../../src/adapters/install/code-server.ts';
import { SystemClock } from '../../../src/adapters/system/system-clock.ts';
import { takeSample } from '../../../src/core/metrics/take-sample.ts';
import { LiveChat } from '../../../src/core/play/live-chat.ts';
import { playScenario } from '../../../src/core/play/play-scenario.ts';
import { builtInScenarios } from '../../../src/core/scenario/built-in/index.ts';
import { DIALECT_NAMES } from '../../../src/core/scenario/chat-request.ts';
import { type Exchange, type MockLlm, startMockLlm } from '../../../src/index.ts';
import { descendantsOf, stillRunning } from '../../support/machine.ts';

const exchanges: Exchange[] = [];
let mock: MockLlm;
let live: LiveChat;

beforeAll(async () => {
  mock = await startMockLlm({ onExchange: (exchange) => exchanges.push(exchange) });
  live = await LiveChat.launch({
    driver: hostForBuild(PINNED_CODE_SERVER),
    llm: { serve: async () => mock },
    clock: new SystemClock(),
  });
});
afterAll(() => live?.close());

describe.each(DIALECT_NAMES)('real Copilot Chat, speaking %s', (dialect) => {
  it.each([
    ['text-only', [0]],
    ['tool-edit-file', [0, 1, 2]],
    ['multi-turn-user', [0, 1, 3, 5]],
  ])('plays %s', async (id, turnIndexes) => {
    mock.setDialect(dialect);
    await live.reset();
    exchanges.length = 0;
    // Rejects unless every tool really succeeded and each reply's last words are on screen.
    await playScenario(
      live,
      builtInScenarios.find((scenario) => scenario.id === id),
    );
    expect(exchanges.filter(({ kind }) => kind !== 'side')).toMatchObject(
      turnIndexes.map((turnIndex) => ({ turnIndex, status: 'completed', request: { dialect } })),
    );
    expect(live.mock.refusals).toEqual([]);
  });
});

it('a new chat closes the editor that an edit has left open', async () => {
  const { page } = live.host;
  await live.reset();
  await playScenario(
    live,
    builtInScenarios.find(({ id }) => id === 'tool-edit-file'),
  );
  await page.getByText('2 files changed').click();
  await page.locator('.chat-editing-session .monaco-list-row').first().click();
  await page.locator('.part.editor .tab').first().waitFor();
  await live.reset();
  await expect.poll(() => page.locator('.part.editor .tab').count(), { timeout: 10_000 }).toBe(0);
});

// It ends the launch, so it comes last.
it('VS Code killed in mid-sample fails that sample at once, as a fault of the host, and leaves nothing', async () => {
  const processes = descendantsOf();
  const server = processes.find(
    ({ parent, command }) => parent === process.pid && command.includes('entry.js'),
  );
  exchanges.length = 0;
  const scenario = builtInScenarios.find(({ id }) => id === 'many-small-chunks');
  const outcome = takeSample(live, scenario).catch((error) => error);
  await expect.poll(() => exchanges.some(({ kind }) => kind === 'scripted'), { timeout: 60_000 }).toBe(true);
  process.kill(server.pid, 'SIGKILL');
  expect(await outcome).toMatchObject({ code: 'host', message: 'The extension host ended.' });
  await live.close();
  expect(stillRunning(processes.map(({ pid }) => pid))).toEqual([]);
});
