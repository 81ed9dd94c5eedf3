import { describe, expect, it } from 'vitest';
import { renderHtml } from '../../src/adapters/reports/html/page.ts';
import { leakReport } from '../../src/adapters/reports/leak-report.ts';
import { renderMarkdown } from '../../src/adapters/reports/markdown.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { ChatrigError } from '../../src/core/errors.ts';
import { leakFact } from '../../src/core/leak/events.ts';
import { LeakLog } from '../../src/core/leak/leak-log.ts';
import { leakResultsOf } from '../../src/core/leak/leak-results.ts';
import { checkForLeaks, findingsOf } from '../support/fake-leak-check.ts';
import { aScenario, builtIn } from '../support/scenarios.ts';

const cycles = (count) => ({ mode: { unit: 'cycle', count } });
const messages = (count) => ({ mode: { unit: 'message', count } });
const holder = (kind, entries, more = {}) => ({ name: `the ${kind}`, kind, entries, ...more });
const forever = ({ replies }) => replies;
const whileShown = ({ repliesInChat }) => repliesInChat;
const upTo =
  (most) =>
  ({ replies }) =>
    Math.min(most, replies);
const terminal = (results) => renderTerminal(leakReport(results), { folder: 'out' });

describe('a leak check in cycles', () => {
  it('passes a healthy chat in five cycles, with no snapshot', async () => {
    const { results, driver } = await checkForLeaks();
    expect(results).toMatchObject({
      verdict: 'pass',
      suspects: [],
      totalResidualMB: 0,
      totalResidualNodes: 0,
    });
    expect(results.iterations).toHaveLength(5);
    expect([driver.files.size, driver.runningCount]).toEqual([0, 0]);
  });

  it("measures a growing heap in upstream's terms, and names what holds it", async () => {
    const { results } = await checkForLeaks({ defect: 'heap-leak' }, cycles(4));
    expect(results).toMatchObject({ verdict: 'leak', totalResidualMB: 12 });
    expect(results.iterations.map(({ deltaHeapMB }) => deltaHeapMB)).toEqual([3, 3, 3, 3]);
    expect(results.slopes[0]).toMatchObject({ id: 'rendererHeapMB', perStep: 3, interval: [3, 3] });
    expect(results.suspects).toMatchObject([{ countPerStep: 1, retainedBytesPerStep: 3 * 2 ** 20 }]);
    expect(results.snapshots).toContain('diagnostics/renderer-after.heapsnapshot');
  });

  it.each([
    ['listener', 'looseListeners', 3],
    ['detached-dom', 'detachedNodes', 3],
    ['blank-elements', 'blankElements', 2],
    ['timer', 'rendererCallbacks', 3],
    ['subscribers', 'rendererCallbacks', 1],
  ])('finds steady growth of kind %s, though it takes no memory to speak of', async (kind, slope, count) => {
    const { results } = await checkForLeaks({ holders: [holder(kind, forever)] }, cycles(count));
    expect(findingsOf(results)[slope]).toBe('leak');
    expect(results.suspects[0].explains).toContain(slope);
  });

  it('is misled neither way by something large that is loaded once', async () => {
    const once = (kind, more) => holder(kind, ({ replies }) => (replies > 2 ? 30 : 0), more);
    const timers = await checkForLeaks(
      { holders: [once('subscribers'), holder('timer', forever)] },
      cycles(3),
    );
    expect(timers.results).toMatchObject({ verdict: 'leak', suspects: [{ name: 'the timer' }] });
    const holders = [once('collection', { mbPerEntry: 1 })];
    expect((await checkForLeaks({ holders, leakMbPerReply: 0.2 }, cycles(3))).results.verdict).toBe('pass');
  });

  it('does not call one jump steady growth, and takes no snapshot for it', async () => {
    const holders = [holder('listener', ({ replies }) => (replies > 4 ? 500 : 0))];
    const { results, driver } = await checkForLeaks({ holders }, cycles(3));
    expect([results.verdict, driver.files.size]).toEqual(['pass', 0]);
  });

  it("judges the extension host's heap, and takes snapshots of that one alone", async () => {
    const holders = [holder('collection', forever, { heap: 'extensionHost', mbPerEntry: 4 })];
    const { results, driver } = await checkForLeaks({ isVsCode: true, holders }, cycles(3));
    expect(findingsOf(results)).toMatchObject({ extensionHostHeapMB: 'leak', rendererHeapMB: 'flat' });
    expect([...driver.files].filter((file) => !file.includes('extensionHost'))).toEqual([]);
  });

  it('goes on until a slow leak crosses the threshold, and only warns when the count is fixed', async () => {
    expect((await checkForLeaks({ leakMbPerReply: 0.5 })).results.verdict).toBe('leak');
    const { results } = await checkForLeaks({ leakMbPerReply: 0.5 }, cycles(3));
    expect(results.verdict).toBe('pass');
    expect(terminal(results)).toContain('still grows by 0.5 MB a cycle. At that rate, --iterations 21');
  });

  it.each([
    ['a cache that fills in twenty cycles', holder('collection', upTo(20), { mbPerEntry: 2 }), {}],
    ['a cache that fills just after the third', holder('collection', upTo(6), { mbPerEntry: 5 }), cycles(3)],
    ['a pool of listeners', holder('listener', upTo(12)), {}],
    [
      'code that is being compiled',
      holder('objects', forever, { mbPerEntry: 4, owner: 'engine' }),
      cycles(3),
    ],
    ["a text field's undo history", holder('detached-dom', forever, { owner: 'browser' }), cycles(3)],
    [
      'timeouts that run out',
      holder('timer', (now) => (now.msSinceReply > 30_000 ? 0 : now.replies)),
      cycles(3),
    ],
  ])('does not take %s for a leak', async (_, innocent, plan) => {
    const { results } = await checkForLeaks({ holders: [innocent] }, plan);
    expect(results).toMatchObject({ verdict: 'pass', suspects: [], snapshots: [] });
  });

  it('passes a leak that the config knows, but not another beside it', async () => {
    const known = holder('listener', ({ replies }) => 50 * replies, { name: 'Known Listener' });
    const plan = { ...cycles(3), ignore: ['known listener'] };
    const alone = await checkForLeaks({ holders: [known] }, plan);
    expect(alone.results).toMatchObject({ verdict: 'pass', ignored: [{ name: 'Known Listener' }] });
    const beside = await checkForLeaks({ holders: [known, holder('listener', forever)] }, plan);
    expect(beside.results).toMatchObject({ verdict: 'leak', suspects: [{ name: 'the listener' }] });
  });

  it('names what grows without a leak when asked for snapshots', async () => {
    const { results } = await checkForLeaks({ leakMbPerReply: 0.2 }, { ...cycles(3), heapSnapshots: true });
    expect(results).toMatchObject({
      verdict: 'pass',
      suspects: [{ name: 'string in replies', explains: [] }],
    });
  });

  it.each([
    [{ defect: 'listener-leak' }, 'leak'],
    [{ leakMbPerReply: 20 }, 'leak'],
    [{}, 'pass'],
  ])('stays in one conversation where a new chat would reload the page: %o', async (profile, verdict) => {
    const { results } = await checkForLeaks({ ...profile, resetReloads: true });
    expect(results).toMatchObject({ verdict, mode: { unit: 'message', count: 10 }, thresholdMB: 2 });
    expect(terminal(results)).toMatch(/stays in one conversation/);
  });

  it('has a baseline do the same then, and takes none that reloads where the build does not', async () => {
    const leaky = { leakMbPerReply: 20, resetReloads: true };
    const verdictOf = async (test, baseline) => (await checkForLeaks(test, {}, { baseline })).results.verdict;
    expect(await verdictOf(leaky, leaky)).toBe('pass');
    expect(await verdictOf(leaky, { resetReloads: true })).toBe('leak');
    expect(await verdictOf({ leakMbPerReply: 20 }, leaky)).toBe('failed');
  });

  it('skips a scenario that the host cannot play, unless it was asked for by name', async () => {
    const scenarios = [aScenario(), builtIn('tool-read-file')];
    const { results } = await checkForLeaks({}, cycles(1), { scenarios });
    expect(results.skipped).toEqual([{ scenario: 'tool-read-file', reason: 'the host offers no tools' }]);
    await expect(checkForLeaks({}, {}, { scenarios, askedByName: true })).rejects.toMatchObject({
      code: 'usage',
    });
  });
});

describe('a leak check in one conversation', () => {
  it('does not hold the history, or its listeners, against the chat', async () => {
    const holders = [holder('listener', whileShown, { mbPerEntry: 1 })];
    const { results } = await checkForLeaks({ holders }, messages(6));
    expect(results.verdict).toBe('pass');
    expect(results.slopes.find(({ id }) => id === 'nodes')).toMatchObject({
      perStep: 12,
      finding: 'history',
    });
  });

  it.each([
    ['listeners that outlive the conversation', { defect: 'listener-leak' }],
    ['listeners, where a new chat would reload', { defect: 'listener-leak', resetReloads: true }],
    ['more MB a message than allowed', { holders: [holder('collection', whileShown, { mbPerEntry: 3 })] }],
  ])('finds %s', async (_, profile) => {
    const { results } = await checkForLeaks(profile, messages(4));
    expect(results).toMatchObject({ verdict: 'leak', suspects: [{ countPerStep: 1 }] });
  });

  it('finds trees that are detached only when the conversation ends', async () => {
    const { results } = await checkForLeaks({ defect: 'detached-dom' }, messages(4));
    expect(findingsOf(results).detachedNodes).toBe('leak');
  });
});

describe('a leak check that cannot finish', () => {
  const atCycle = (step, act) => (event) => event.type === 'census' && event.step === step && act();

  it('keeps its samples at Ctrl+C', async () => {
    const stop = new AbortController();
    const onEvent = atCycle(3, () => stop.abort(new ChatrigError('interrupted', 'Interrupted.')));
    const { results, driver } = await checkForLeaks(
      { defect: 'heap-leak' },
      {},
      { onEvent, signal: stop.signal },
    );
    expect(results).toMatchObject({ verdict: 'failed', interrupted: true, totalResidualMB: 9 });
    expect(driver.runningCount).toBe(0);
  });

  it('reports the slopes so far when the page crashes', async () => {
    const crash = () => {
      throw new ChatrigError('host', 'The page crashed.');
    };
    const holders = [
      holder('collection', ({ replies }) => (replies > 5 ? crash() : replies), { mbPerEntry: 4 }),
    ];
    const { results } = await checkForLeaks({ holders });
    expect(results).toMatchObject({ verdict: 'failed', failures: [{ cause: 'The page crashed.' }] });
    expect(results.slopes[0]).toMatchObject({ perStep: 4, finding: 'unconfirmed' });
  });

  it('still reports a leak when its snapshot is cut short', async () => {
    const { results } = await checkForLeaks({ defect: 'heap-leak', truncatesSnapshots: true }, cycles(4));
    expect(results).toMatchObject({ verdict: 'leak', suspects: [] });
    expect(terminal(results)).toContain('it is cut short');
  });

  it('fails, and does not pass, when the host does not start', async () => {
    const { results } = await checkForLeaks({ failsToLaunch: () => true });
    expect(results).toMatchObject({ verdict: 'failed', baseline: null, slopes: [] });
    expect(renderHtml(leakReport(results))).toContain('Could not finish');
  });
});

describe("a leak check's reports", () => {
  it('come out the same from the saved log, and keep names from the page as text', async () => {
    const holders = [holder('listener', forever, { name: '<img src=x> listener' })];
    const { results, events } = await checkForLeaks({ holders }, cycles(3));
    const saved = events.map((event) => ({ ...leakFact.parse(JSON.parse(JSON.stringify(event))), atMs: 0 }));
    expect(leakResultsOf(new LeakLog(saved))).toEqual(results);
    for (const report of [renderHtml(leakReport(results)), renderMarkdown(leakReport(results))]) {
      expect(report).toContain('&#60;img src=x&#62; listener');
      expect(report).not.toContain('<img');
    }
  });
});
