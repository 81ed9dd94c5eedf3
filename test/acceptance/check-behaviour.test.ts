import { describe, expect, it } from 'vitest';
import { builtInChecks } from '../../src/index.ts';
import { CHECK_DEFECTS, idsWith } from '../support/check-defects.ts';
import { checkFake } from '../support/fake-check.ts';

const outcomeOf = ({ checks }, id) => checks.find((each) => each.id === id);

it('a clean chat passes every check, with no launch but those that a pixel ratio takes', async () => {
  const { results, driver } = await checkFake();
  expect(idsWith('pass', results)).toEqual(builtInChecks.map(({ id }) => id));
  expect(results.checks.flatMap(({ evidence }) => evidence.cases).filter(({ message }) => message)).toEqual(
    [],
  );
  // The second is at a pixel ratio of 2.
  expect([results.verdict, driver.launchCount, driver.runningCount]).toEqual(['pass', 3, 0]);
});

it('every check has a defect', () => {
  expect(Object.keys(CHECK_DEFECTS)).toEqual(builtInChecks.map(({ id }) => id));
});

it.each(Object.entries(CHECK_DEFECTS))('%s fails on %s, and spoils no other check', async (id, defect) => {
  const { results, driver } = await checkFake({ defect });
  expect([results.verdict, idsWith('fail', results)]).toEqual(['broken', [id]]);
  const { steps, screenshot } = outcomeOf(results, id).evidence.cases.find(({ status }) => status === 'fail');
  expect(steps).not.toEqual([]);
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
    const { results } = await checkFake(profile);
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
    expect(results.failure.cause).toMatch(/"ime-enter" failed, and the baseline could not be checked/);
  });
});

describe('a run that goes wrong', () => {
  const checks = ['one-request', 'sends-history'];

  it('plays a check again after one crash', async () => {
    const { results, driver } = await checkFake({ crashesAt: (reply) => reply === 3 }, { checks });
    expect([results.verdict, driver.launchCount]).toEqual(['pass', 2]);
  });

  it('could not check what always crashes, and goes on to the next', async () => {
    // Each launch's greeting is a reply too.
    const { results } = await checkFake({ crashesAt: (reply) => reply === 2 || reply === 4 }, { checks });
    expect(results).toMatchObject({
      verdict: 'failed',
      checks: [{ status: 'fail', message: 'The page crashed.' }, { status: 'pass' }],
    });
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
    const sinks = [{ append: async ({ kind }) => kind === 'checked' && stop.abort(), close: async () => {} }];
    const { results, driver } = await checkFake({}, { checks, sinks, signal: stop.signal });
    expect(results).toMatchObject({ verdict: 'failed', interrupted: true, checks: [{ status: 'pass' }] });
    expect(driver.runningCount).toBe(0);
  });
});
