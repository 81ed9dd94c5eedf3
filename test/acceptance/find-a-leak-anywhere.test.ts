import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { leakReport } from '../../src/adapters/reports/leak-report.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { ChatrigError } from '../../src/core/errors.ts';
import { leakFact } from '../../src/core/leak/events.ts';
import { LeakLog } from '../../src/core/leak/leak-log.ts';
import { leakResultsOf } from '../../src/core/leak/leak-results.ts';
import { seededRandom } from '../../src/core/random.ts';
import { FakeMemory } from '../../src/fakes/fake-memory.ts';
import { checkForLeaks, findingsOf } from '../support/fake-leak-check.ts';
import { aScenario, aTextTurn } from '../support/scenarios.ts';

const WORKER = { id: 'worker:lexer.js', role: 'worker', label: 'the worker lexer.js' };
const NODE = { id: 'server:node', role: 'server', label: 'the server (node)' };
const PYTHON = { id: 'server:python3', role: 'server', label: 'the server (python3)' };
const BROWSER = { id: 'browser', role: 'browser', label: 'the browser' };
const PAGE = { id: 'renderer', role: 'page', label: 'the page' };

const forever = ({ replies }) => replies;
const upTo = (most) => (now) => Math.min(most, now.replies);
const keeps = (place, mbPerEntry, entries = forever, more = {}) => ({
  name: 'Array in kept',
  kind: 'collection',
  place,
  mbPerEntry,
  entries,
  ...more,
});
const heapOf = (process) => ({ in: 'heap', process });
const outside = (process) => ({ in: 'outside', process });
const manyOf = (process) => ({ in: 'processes', process });
const STORAGE = { in: 'storage' };
const listeners = (count, name = 'a listener') => ({
  name,
  kind: 'listener',
  entries: (now) => count * now.replies,
});
const having = (...holders) => ({ holders });
const verdictLines = (results) =>
  stripVTControlCharacters(renderTerminal(leakReport(results)))
    .split('\n\n')
    .at(-1);
const someScenarios = (count) =>
  Array.from({ length: count }, (_, index) => aScenario(`s${index}`, [aTextTurn(['Tide is out.'])]));

describe('a leak outside the page’s heap', () => {
  it.each([
    ["a worker's heap", keeps(heapOf(WORKER), 3), 'workerHeapMB', 'Array in kept, in the worker lexer.js'],
    ["a Node server's heap", keeps(heapOf(NODE), 1), 'serverHeapMB', 'Array in kept, in the server (node)'],
    [
      'a server in any language',
      keeps(outside(PYTHON), 4),
      'serverMemoryMB',
      'the memory of the server (python3)',
    ],
    ['blobs', keeps(outside(BROWSER), 20), 'browserMemoryMB', 'the memory of the browser'],
    ['canvases', keeps(outside(PAGE), 8), 'pageMemoryMB', 'the memory of the page'],
    ['a worker for each reply', keeps(manyOf(WORKER), 0), 'workerCount', 'the worker lexer.js'],
    ['a process for each reply', keeps(manyOf(PYTHON), 0), 'serverCount', 'the server (python3)'],
  ])('is found in %s, and its process is named', async (_, holder, slope, named) => {
    const { results } = await checkForLeaks(having(holder));
    expect([results.verdict, findingsOf(results)[slope]]).toEqual(['leak', 'leak']);
    expect(verdictLines(results).split('First suspect:')[1]).toContain(named);
  });

  it('is found in one conversation too', async () => {
    const { results } = await checkForLeaks(having(keeps(outside(PYTHON), 20)), {
      mode: { unit: 'message', count: 4 },
    });
    expect(findingsOf(results).serverMemoryMB).toBe('leak');
  });

  it('is found in a pool whose members take turns, and only those that grew get snapshots', async () => {
    const member = (turn) =>
      keeps(heapOf({ ...WORKER, id: `w${turn}` }), 6, (now) => Math.floor((now.replies + turn) / 2));
    const { results } = await checkForLeaks(
      having(
        member(0),
        member(1),
        keeps(heapOf(WORKER), 9, () => 1),
      ),
    );
    expect(results.verdict).toBe('leak');
    expect(results.snapshots.filter((file) => file.includes('after')).sort()).toEqual([
      'diagnostics/w0-after.heapsnapshot',
      'diagnostics/w1-after.heapsnapshot',
    ]);
  });

  it.each([
    ['a server that warms up', keeps(outside(PYTHON), 300, (now) => 1 - 0.75 ** now.replies)],
    [
      'a server whose garbage is collected now and then',
      keeps(outside(PYTHON), 12, (now) => now.replies % 5),
    ],
    ['a server that loads a model once', keeps(outside(PYTHON), 2000, (now) => Number(now.replies > 5))],
    ['a pool of twelve workers', keeps(manyOf(WORKER), 30, upTo(12))],
    ["a worker's bounded cache", keeps(heapOf(WORKER), 4, upTo(20))],
    [
      'workers that end when idle',
      keeps(manyOf(WORKER), 20, (now) => (now.msSinceReply > 20_000 ? 0 : now.replies)),
    ],
    [
      'blobs that a timer revokes',
      keeps(outside(BROWSER), 20, (now) => (now.msSinceReply > 10_000 ? 0 : now.replies)),
    ],
    ['history in storage', keeps(STORAGE, 1)],
  ])('is not seen in %s', async (_, innocent) => {
    expect((await checkForLeaks(having(innocent))).results).toMatchObject({ verdict: 'pass', suspects: [] });
  });

  it('is not seen in resident memory that only wobbles', async () => {
    for (let seed = 1; seed <= 20; seed += 1) {
      const random = seededRandom(seed);
      const levels = Array.from({ length: 50 }, () => random());
      const { results } = await checkForLeaks(
        having(keeps(outside(PYTHON), 60, (now) => levels[now.replies])),
      );
      expect(results.verdict, `seed ${seed}`).toBe('pass');
    }
  });

  it('is not seen in a creep of resident memory, however long the run', async () => {
    const plan = { mode: { unit: 'cycle', count: 40 } };
    const { results } = await checkForLeaks(having(keeps(outside(PAGE), 0.2)), plan, {
      scenarios: someScenarios(8),
    });
    expect([results.verdict, findingsOf(results).pageMemoryMB]).toEqual(['pass', 'growing']);
  });

  it('can be ignored by the name of its process, which excuses no other', async () => {
    const java = keeps(outside({ id: 'java', role: 'server', label: 'the server (java)' }), 30);
    const plan = { ignore: ['(java)'] };
    expect((await checkForLeaks(having(java), plan)).results).toMatchObject({
      verdict: 'pass',
      ignored: [{ name: 'the memory of the server (java)' }],
    });
    expect(
      (await checkForLeaks(having(java, keeps(outside(PYTHON), 5)), plan)).results.suspects,
    ).toMatchObject([{ name: 'the memory of the server (python3)' }]);
  });
});

describe('a leak too large for the host to survive', () => {
  const crashingAt = (most) => (now) => {
    if (now.replies > most) throw new ChatrigError('host', 'The page crashed.');
    return now.replies;
  };

  it('is shown on one scenario, before whole cycles would crash it', async () => {
    const profile = having(keeps(heapOf(WORKER), 50, crashingAt(40)));
    const { results } = await checkForLeaks(profile, {}, { scenarios: someScenarios(20) });
    expect(results).toMatchObject({ verdict: 'leak', failures: [], only: 's0' });
  });

  it('does not keep the other scenarios from being checked when it was a cache', async () => {
    const profile = having(keeps(outside(PAGE), 50, upTo(13)), listeners(1));
    const { results } = await checkForLeaks(profile, {}, { scenarios: someScenarios(8) });
    expect(results).toMatchObject({ only: undefined, suspects: [{ name: 'a listener', countPerStep: 8 }] });
    expect(findingsOf(results).pageMemoryMB).toBe('flat');
  });

  it.each([
    ['stops at a limit', keeps(outside(BROWSER), 400, upTo(6))],
    ['ends in a crash', keeps(heapOf(NODE), 400, crashingAt(6))],
  ])('is still a leak when it %s', async (_, holder) => {
    const { results } = await checkForLeaks(
      having(holder),
      { mode: { unit: 'cycle', count: 10 } },
      { baseline: {} },
    );
    expect(results.verdict).toBe('leak');
  });
});

describe('a verdict', () => {
  it('says that storage grows unjudged, and that it knows of no server', async () => {
    const { results } = await checkForLeaks(having(keeps(STORAGE, 1)));
    expect(verdictLines(results)).toMatch(/Not watched: any server .*; whether storage should grow/);
    expect((await checkForLeaks(having(keeps(heapOf(NODE), 0)))).results.unwatched).toEqual([]);
  });

  it('says so when a host of the first release tells nothing of processes', async ({ onTestFinished }) => {
    const { takeCensus } = FakeMemory.prototype;
    const spy = vi.spyOn(FakeMemory.prototype, 'takeCensus').mockImplementation(async function () {
      const { processes: _, storage: __, ...census } = await takeCensus.call(this);
      return census;
    });
    onTestFinished(() => spy.mockRestore());
    const { results } = await checkForLeaks();
    expect(verdictLines(results)).toMatch(
      /^PASS.*\nNot watched: workers, servers and memory outside .*; storage/,
    );
  });
});

describe('a leak check against a baseline', () => {
  const compared = (test, baseline, plan = {}) => checkForLeaks(test, plan, { baseline });
  const FULL = { in: 'storage', quotaMB: 10 };

  it.each([
    ['heap', keeps(undefined, 5)],
    ['listeners', listeners(3)],
    ['timers', { ...listeners(1), kind: 'timer' }],
    ['workers', keeps(manyOf(WORKER), 20)],
    ['server', keeps(outside(PYTHON), 40)],
    ['storage', keeps(STORAGE, 1)],
    ['full storage', keeps(FULL, 6)],
  ])('fails on growth of the %s that is new, and passes it when the baseline has it', async (_, holder) => {
    expect((await compared(having(holder), {})).results.verdict).toBe('leak');
    const { results, baselineDriver } = await compared(having(holder), having(holder));
    expect(verdictLines(results)).toMatch(/^PASS +Nothing grew more than in the baseline.*Both grow/);
    expect(baselineDriver.runningCount).toBe(0);
  });

  it('fails on a leak that has become larger, but not on a little more or on less', async () => {
    const verdictFor = async (mb) =>
      (await compared(having(keeps(undefined, mb)), having(keeps(undefined, 20)))).results.verdict;
    expect([await verdictFor(30), await verdictFor(22), await verdictFor(10)]).toEqual([
      'leak',
      'pass',
      'pass',
    ]);
  });

  it('finds one new listener beside fifty old ones, and names it first', async () => {
    const { results } = await compared(
      having(listeners(50), listeners(1, 'the new one')),
      having(listeners(50)),
    );
    expect(verdictLines(results)).toContain('loose listeners +51 against +50. First suspect: the new one');
  });

  it('does not let a leak of one kind excuse one of another', async () => {
    const { results } = await compared(having(keeps(heapOf(WORKER), 5)), having(keeps(undefined, 50)));
    expect(findingsOf(results).workerHeapMB).toBe('leak');
  });

  it.each([
    [50, 6, {}],
    [50, 7, {}],
    [50, 8, {}],
    [3, 30, {}],
    [3, 10, { mode: { unit: 'message', count: 10 } }],
  ])('fails on a cache of %d MB entries that has lost its cap of %d', async (mb, cap, plan) => {
    const { results } = await compared(
      having(keeps(undefined, mb)),
      having(keeps(undefined, mb, upTo(cap))),
      plan,
    );
    expect(results.verdict).toBe('leak');
  });

  it('fails on timers that used to run out', async () => {
    const timers = (entries) => having({ name: 'a timer', kind: 'timer', entries });
    const { results } = await compared(
      timers(forever),
      timers((now) => (now.msSinceReply > 9_000 ? 0 : now.replies)),
    );
    expect(results.verdict).toBe('leak');
  });

  it('passes two launches of a build that leaks by uneven amounts', async () => {
    const uneven = (seed) => {
      const random = seededRandom(seed);
      let total = 0;
      const totals = Array.from({ length: 50 }, () => (total += Math.round(14 + 9 * random())));
      return having({ ...listeners(1), mbPerEntry: 0.3, entries: (now) => totals[now.replies] });
    };
    for (let seed = 1; seed <= 20; seed += 1) {
      expect((await compared(uneven(seed), uneven(seed + 100))).results.verdict, `seed ${seed}`).toBe('pass');
    }
  });

  it('finds a new leak beside an old one that is ten times as large', async () => {
    const old = keeps(undefined, 40);
    const { results } = await compared(
      having(old, keeps(undefined, 4, forever, { name: 'Map in drafts' })),
      having(old),
    );
    expect([results.verdict, results.suspects[0].name]).toEqual(['leak', 'Map in drafts']);
  });

  it('does not launch the baseline when nothing grows', async () => {
    const { results } = await compared({}, { failsToLaunch: () => true });
    expect(results).toMatchObject({ verdict: 'pass', comparedWith: { wasNeeded: false } });
  });

  it('neither passes nor blames the build when the baseline does not start', async () => {
    const { results } = await compared(having(listeners(1)), { failsToLaunch: () => true });
    expect(verdictLines(results)).toMatch(/^FAILED +Could not finish: In the baseline/);
  });

  it('comes to the same results from the saved log', async () => {
    const { results, events } = await compared(
      having(keeps(heapOf(WORKER), 9), keeps(FULL, 1)),
      having(keeps(heapOf(WORKER), 3)),
    );
    const saved = events.map((event) => ({ ...leakFact.parse(JSON.parse(JSON.stringify(event))), atMs: 0 }));
    expect(leakResultsOf(new LeakLog(saved))).toEqual(results);
  });
});
