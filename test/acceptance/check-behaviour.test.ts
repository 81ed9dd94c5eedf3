import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { builtInChecks } from '../../src/core/check/built-in/index.ts';
import {
  CHAT_DEFECTS,
  CHECK_DEFECTS,
  FAKE_DEFECTS,
  idsFaulted,
  idsWith,
  ONLY_IN_PAGES,
} from '../support/check-defects.ts';
import { checkFake, WITH_APPROVAL } from '../support/fake-check.ts';
import { aFolderWith } from '../support/machine.ts';

const outcomeOf = ({ checks }, id) => checks.find((each) => each.id === id);

it('a clean chat passes every check, with no launch but those that a pixel ratio takes', async () => {
  const { results, driver } = await checkFake(WITH_APPROVAL);
  expect(idsWith('pass', results)).toEqual(expect.arrayContaining(FAKE_DEFECTS.map(([id]) => id)));
  expect(ONLY_IN_PAGES).toEqual(expect.arrayContaining(idsWith('skipped', results)));
  // The second is at a pixel ratio of 2.
  expect([results.verdict, driver.launchCount, driver.runningCount]).toEqual(['pass', 3, 0]);
});

it('every check has a defect', () => {
  expect(Object.keys({ ...CHECK_DEFECTS, ...CHAT_DEFECTS }).sort()).toEqual(
    builtInChecks.map(({ id }) => id).sort(),
  );
});

it.each(FAKE_DEFECTS)('%s finds %s', async (id, defect) => {
  const { results, driver } = await checkFake({ ...WITH_APPROVAL, defect }, { checks: [id] });
  expect(idsFaulted(results)).toEqual([id]);
  const { steps, screenshot, timeline } = outcomeOf(results, id).evidence.cases.find(
    ({ status }) => status === 'fail',
  );
  expect(steps).not.toEqual([]);
  expect(timeline.some(({ fault }) => fault)).toBe(true);
  expect([...driver.files]).toContainEqual(expect.stringContaining(screenshot));
  expect(driver.runningCount).toBe(0);
});

it('a seed gives the same replies each time, and another seed gives others', async () => {
  const expectedAt = async (seed) =>
    (await checkFake({ defect: 'clears-draft' }, { checks: ['keeps-draft'], seed })).results.checks[0]
      .evidence.cases[0].expected;
  expect(await expectedAt(1)).toBe(await expectedAt(undefined));
  expect(await expectedAt(2)).not.toBe(await expectedAt(1));
});

describe('a chat that differs on purpose', () => {
  it.each([
    [{ pinsQuestion: true }, 'follows-stream', /pins the question/],
    [{ defect: 'input-locked' }, 'keeps-draft', /locks its input/],
    [{ hasChatList: false }, 'switch-chats', /"surface.chatList"/],
    [{ resetReloads: true }, 'new-chat-mid-stream', /"surface.newChat"/],
  ])('as with %o skips %s, with the reason', async (profile, id, reason) => {
    const { results } = await checkFake(profile, { checks: [id, 'one-request'] });
    expect(outcomeOf(results, id)).toMatchObject({
      status: 'skipped',
      message: expect.stringMatching(reason),
    });
    expect(results.verdict).toBe('pass');
  });

  it('may end the reply that it leaves', async () => {
    const checks = ['new-chat-mid-stream', 'switch-chats'];
    expect(idsWith('pass', (await checkFake({ cancelsOnLeave: true }, { checks })).results)).toEqual(checks);
  });

  it('does not pass if every check is skipped', async () => {
    const { results } = await checkFake({ hasChatList: false }, { checks: ['switch-chats'] });
    expect(results.verdict).toBe('failed');
  });
});

describe('with a baseline', () => {
  const checks = ['keeps-draft', 'ime-enter', 'one-request'];

  it('only new failures fail, and only failures are played on it', async () => {
    const { results, baselineDriver } = await checkFake(
      { defect: 'ime-sends+clears-draft' },
      { checks },
      { defect: 'ime-sends+sent-twice' },
    );
    expect(results.checks.map(({ status }) => status)).toEqual(['fail', 'known', 'pass']);
    expect([results.verdict, baselineDriver.launchCount, baselineDriver.runningCount]).toEqual([
      'broken',
      2,
      0,
    ]);
  });

  it('old failures alone pass', async () => {
    const { results } = await checkFake({ defect: 'ime-sends' }, { checks }, { defect: 'ime-sends' });
    expect([results.verdict, idsWith('known', results)]).toEqual(['pass', ['ime-enter']]);
  });

  it('another fault under the same check is new', async () => {
    const { results } = await checkFake(
      { defect: 'drops-quotes' },
      { checks: ['whole-reply'] },
      { defect: 'shown-twice' },
    );
    expect(results.verdict).toBe('broken');
  });

  it('a fault is known only if it is no worse', async () => {
    const wholeReply = async (defect, old) =>
      (await checkFake({ defect }, { checks: ['whole-reply'] }, { defect: old })).results.checks[0];
    expect(await wholeReply('no-spaces', 'drops-quotes')).toMatchObject({
      status: 'fail',
      message: expect.stringMatching(/worse than in the baseline \(lost words: \d+ against \d+\)/),
    });
    expect((await wholeReply('drops-quotes', 'no-spaces')).status).toBe('known');
    // The lost words are the same, and come first in the judgement.
    expect((await wholeReply('drops-quotes+shown-twice', 'drops-quotes')).status).toBe('fail');
  });

  const judging = (id, seen) => ({
    ...builtInChecks.find((each) => each.id === id),
    cases: undefined,
    play: async () => seen.shift(),
  });

  it.each([
    ['one-request', [10, 10], [1, 2]],
    ['keeps-draft', { typed: 'a red kite', draft: '' }, { typed: 'a red kite', draft: 'a red kit' }],
    ['rests-when-idle', 1, 0.3],
    [
      'stop-cancels',
      { reply: '', ranToItsEnd: true, next: { problem: 'None.' } },
      { reply: '', ranToItsEnd: true },
    ],
  ])('%s takes %j for worse than %j', async (id, worse, mild) => {
    // The two sides play in turn, the tested one first.
    const statusOf = async (own, old) => {
      const check = { ...judging(id, [own, old, own, old, own, old]), id: 'own' };
      return (await checkFake({}, { checks: [check] }, {})).results.checks[0].status;
    };
    expect([await statusOf(worse, mild), await statusOf(mild, mild)]).toEqual(['fail', 'known']);
  });

  it('a fault that is only sometimes larger raises no alarm', async () => {
    const check = { ...judging('one-request', [[3], [2], [3], [3]]), id: 'own' };
    expect((await checkFake({}, { checks: [check] }, {})).results.checks[0].status).toBe('known');
  });

  it.each([
    [{ defect: 'input-locked' }, 'keeps-draft', /^The baseline passes, but here the chat locks its input/],
    [{ pinsQuestion: true }, 'follows-stream', /pins the question/],
    [{ tools: {} }, 'whole-reply', /offers no tools/],
  ])('what passes there and is skipped here fails: %o', async (profile, id, message) => {
    const { results } = await checkFake(profile, { checks: [id, 'ime-enter'] }, {});
    expect(results).toMatchObject({
      verdict: 'broken',
      checks: [{ id, status: 'fail', message: expect.stringMatching(message) }, { status: 'pass' }],
    });
  });

  it('what is skipped on both sides is skipped, at the cost of one launch of it', async () => {
    const profile = { defect: 'input-locked', pinsQuestion: true };
    const options = { checks: ['keeps-draft', 'ime-enter', 'follows-stream'] };
    const { results, baselineDriver } = await checkFake(profile, options, profile);
    expect(results.checks.map(({ status }) => status)).toEqual(['skipped', 'pass', 'skipped']);
    expect([results.verdict, baselineDriver.launchCount]).toEqual(['pass', 1]);
  });

  it('a setting for one side compares the build with itself', async () => {
    const options = {
      checks,
      settings: { defect: 'ime-sends' },
      testSettings: { defect: 'ime-sends+sent-twice' },
    };
    const { results } = await checkFake({}, options);
    expect(results.checks.map(({ status }) => status)).toEqual(['pass', 'known', 'fail']);
  });

  it('that does not start, a failure is neither new nor old', async () => {
    const { results } = await checkFake({ defect: 'ime-sends' }, { checks }, { failsToLaunch: () => true });
    expect(results.verdict).toBe('failed');
    expect(results.failure.cause).toMatch(/"ime-enter" did not pass, and the baseline could not be checked/);
  });
});

describe('a check of your own', () => {
  const own = (more) => ({
    id: 'own',
    title: 'it holds',
    play: async () => {},
    judge: () => undefined,
    ...more,
  });

  it('gets the screen that it asks for', async () => {
    const { driver } = await checkFake(
      {},
      { checks: [own({ cases: { low: 1, high: 2 }, pixelRatio: (ratio) => ratio })] },
    );
    expect(driver.launchCount).toBe(2);
  });

  it('may say what its problem consists of, and how large it is', async () => {
    const problem = { parts: ['the title'], amounts: { rows: 2 } };
    const { results } = await checkFake(
      {},
      { checks: [own({ judge: () => ({ problem: 'It is off.', ...problem }) })] },
    );
    expect(results.checks[0].evidence.cases).toMatchObject([{ status: 'fail', ...problem }]);
  });
});

describe('a run that goes wrong', () => {
  const asking = (id) => ({
    id,
    title: 'it asks twice',
    play: (user) => user.ask(user.writer.closing()).then(() => user.ask(user.writer.closing())),
    judge: () => undefined,
  });
  const checks = [asking('first'), asking('second')];

  it('reports a crash that a new launch does not have, with the steps since the launch', async () => {
    const { results, driver } = await checkFake({ crashesAt: (reply) => reply === 3 }, { checks });
    expect([results.verdict, driver.launchCount]).toEqual(['broken', 2]);
    expect([idsWith('pass', results), idsWith('fail', results)]).toEqual([
      ['first', 'second'],
      ['stays-alive'],
    ]);
    const [{ message, steps }] = outcomeOf(results, 'stays-alive').evidence.cases;
    expect([message, steps.join('\n')]).toEqual([
      'The page crashed.',
      expect.stringMatching(/^Launched.*\n.*first.\n(?:Sent.*\nThe model.*\n){2}.*second.\nSent.*$/),
    ]);
  });

  it('could not check what always crashes, and goes on to the next', async () => {
    const { results } = await checkFake({ crashesAt: (reply) => reply === 2 || reply === 4 }, { checks });
    expect(results).toMatchObject({
      verdict: 'broken',
      checks: [{ status: 'fail', message: 'The page crashed.' }, { status: 'pass' }, { id: 'stays-alive' }],
    });
  });

  it('lets neither "known" nor a baseline excuse a crash', async () => {
    const crashing = { crashesAt: () => true };
    const config = join(aFolderWith({ 'known.json': { checks: { 'one-request': 'known' } } }), 'known.json');
    const options = { checks: ['one-request'] };
    for (const { results } of [
      await checkFake(crashing, { ...options, config }),
      await checkFake(crashing, options, crashing),
    ])
      expect([results.verdict, idsWith('fail', results)]).toEqual(['broken', ['one-request', 'stays-alive']]);
  });

  it('reports a crash that a check took for a reason to skip', async () => {
    const forgiving = {
      id: 'forgiving',
      title: 'it skips on any error',
      play: (user) => user.ask('Gulls follow the boats.').catch(() => user.skip('it could not ask')),
      judge: () => undefined,
    };
    const { results } = await checkFake({ crashesAt: (reply) => reply === 1 }, { checks: [forgiving] });
    expect(idsWith('fail', results)).toEqual(['stays-alive']);
  });

  it.each([
    [{ failsToLaunch: () => true }, /did not start/],
    [{ defect: 'renders-nothing' }, /No reply is on screen/],
  ])('names the cause where no check can be played: %o', async (profile, cause) => {
    const { results, driver } = await checkFake(profile);
    expect(results).toMatchObject({
      verdict: 'failed',
      checks: [],
      failure: { cause: expect.stringMatching(cause) },
    });
    expect(driver.runningCount).toBe(0);
  });

  it('keeps what had ended at an interruption, and is no pass', async () => {
    const stop = new AbortController();
    const sinks = [{ append: async ({ type }) => type === 'checked' && stop.abort(), close: async () => {} }];
    const { results, driver } = await checkFake({}, { checks, sinks, signal: stop.signal });
    expect(results).toMatchObject({ verdict: 'failed', interrupted: true, checks: [{ status: 'pass' }] });
    expect(driver.runningCount).toBe(0);
  });
});
