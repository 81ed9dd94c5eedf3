import { describe, expect, it } from 'vitest';
import { abridge } from '../../src/core/play/abridge.ts';
import { aBench, aStoredRun, regressedMetrics } from '../support/fake-bench.ts';
import { checkForLeaks } from '../support/fake-leak-check.ts';
import { SCENARIO_DEFECTS } from '../support/scenario-defects.ts';
import { builtIn } from '../support/scenarios.ts';

const only = (id) => ({ scenarios: [builtIn(id)] });
const skipsOf = ({ events }) => events.filter(({ type }) => type === 'skipped').map(({ reason }) => reason);

describe.each(SCENARIO_DEFECTS)('%s', (defect, id, metric) => {
  it(`fails ${id}, and not text-only`, async () => {
    const bench = (scenario) => aBench({ test: { defect }, baseline: {}, ...only(scenario) }).run();
    expect(regressedMetrics(await bench(id))).toContain(metric);
    expect((await bench('text-only')).verdict).toBe('pass');
  });

  it(`has a clean control that passes ${id} with the whole reply shown`, async () => {
    const bench = aBench({ baseline: {}, ...only(id) });
    expect((await bench.run()).verdict).toBe('pass');
    expect(bench.samples('test')[0].readings.replyMismatchPercent).toBe(0);
  });
});

describe('a long thread', () => {
  it('serves several samples, and never grows by a tenth', async () => {
    const plan = { sampling: { runs: 24 } };
    const bench = aBench({
      test: { defect: 'thread-typing' },
      baseline: {},
      plan,
      ...only('type-in-long-thread'),
    });
    await bench.run();
    // The defect costs a millisecond a message.
    const sizes = bench.samples('test').map(({ readings }) => readings.keystrokeCpuMs - 1);
    expect([Math.min(...sizes), Math.max(...sizes)]).toEqual([202, 218]);
  });

  it('is short in a leak check, which plays all three kinds of chat and finds nothing', async () => {
    const scenarios = ['type-in-long-thread', 'reopen-long-chat', 'two-chats'].map((id) =>
      abridge(builtIn(id)),
    );
    expect(scenarios.map(({ chat }) => chat.messages)).toEqual([4, 4, undefined]);
    const { results } = await checkForLeaks({}, {}, { scenarios, askedByName: true });
    expect(results).toMatchObject({ verdict: 'pass', skipped: [] });
    const unnamed = await checkForLeaks({}, {}, { scenarios });
    expect(unnamed.results.skipped.map(({ scenario }) => scenario)).toEqual(['reopen-long-chat']);
  });
});

describe('a host that cannot have the chat', () => {
  it.each([
    ['reopen-long-chat', { hasChatList: false }, /"surface.chatList"/],
    ['two-chats', { resetReloads: true }, /"surface.newChat"/],
    ['two-chats', { cancelsOnLeave: true }, /ended the reply in the chat that was left/],
  ])('skips %s, and measures the rest: %o', async (id, test, reason) => {
    const bench = aBench({ test, scenarios: [builtIn(id), builtIn('text-only')] });
    expect((await bench.run()).verdict).toBe('measured');
    expect(skipsOf(bench)).toEqual([expect.stringMatching(reason)]);
  });

  it('fails where the baseline could, live or saved', async () => {
    const lost = { test: { cancelsOnLeave: true }, ...only('two-chats') };
    for (const source of [{ baseline: {} }, { saved: await aStoredRun(only('two-chats')) }]) {
      const bench = aBench({ ...lost, ...source });
      expect(['failed', 'regression']).toContain((await bench.run()).verdict);
      expect(skipsOf(bench)).toEqual([]);
    }
  });
});
