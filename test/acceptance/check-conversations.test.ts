import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkReport } from '../../src/adapters/reports/check-report.ts';
import { renderHtml } from '../../src/adapters/reports/html/page.ts';
import { renderTerminal } from '../../src/adapters/reports/terminal.ts';
import { ScenarioBuilder } from '../../src/index.ts';
import { idsWith } from '../support/check-defects.ts';
import { checkFake, WITH_APPROVAL } from '../support/fake-check.ts';
import { aFolderWith } from '../support/machine.ts';

const configWith = (checks) => join(aFolderWith({ 'config.json': { checks } }), 'config.json');
const own = (play) => ({ id: 'own', title: 'it holds', play, judge: () => undefined });

describe('the shared rules', () => {
  const checks = ['sends-history', 'stop-cancels', 'steady-screen', 'keeps-draft'];

  it('trip each check that runs into a fault, and the report tells of it once', async () => {
    const { results } = await checkFake({ defect: 'stop-flickers' }, { checks });
    expect(idsWith('fail', results)).toEqual(checks.slice(0, 3));
    const report = renderTerminal(checkReport(results, { isListed: true }));
    expect(report.match(/vanishes for a moment/g)).toHaveLength(1);
    expect(report).toMatch(/^steady-screen +FAIL$.*The same shows in sends-history, stop-cancels\./ms);
  });

  it.each(['known', 'off'])(
    'leave a fault to its own check, where the config has that as %s',
    async (state) => {
      const config = configWith({ 'steady-screen': state });
      const { results } = await checkFake({ defect: 'stop-flickers' }, { checks: ['stop-cancels'], config });
      expect(results.verdict).toBe('pass');
    },
  );

  it.each([
    ['forgets-history', 'sends-history'],
    ['page-errors', 'no-errors'],
  ])('leave %s, which even a plain chat shows, to %s', async (defect, id) => {
    const { results } = await checkFake({ defect }, { checks: ['regenerates', id, 'recovers'] });
    expect(idsWith('fail', results)).toEqual([id]);
  });

  it.each([
    ['failure-drops-question', 'shows-errors', 'After a reply that fails, a question is gone from its chat.'],
    ['approve-stays', 'tool-approval', 'Approve is still offered for a call that has been decided.'],
    [
      'stop-orphans-call',
      'valid-requests',
      'After Stop, the provider would refuse the request, as a tool call has no result.',
    ],
  ])('name the symptom of %s', async (defect, id, message) => {
    const { results } = await checkFake({ ...WITH_APPROVAL, defect }, { checks: [id] });
    expect(results.checks[0].message).toContain(message);
  });

  it('are known from a baseline that breaks them too', async () => {
    const profile = { defect: 'regenerate-sends-old-reply' };
    const statusAgainst = async (baseline) =>
      (await checkFake(profile, { checks: ['regenerates'] }, baseline)).results.checks[0].status;
    expect([await statusAgainst(profile), await statusAgainst({})]).toEqual(['known', 'fail']);
  });
});

describe('where good products differ', () => {
  const [profile, checks] = [{ defect: 'stop-wipes-text' }, ['keeps-partial']];
  const outcomeOf = async (...given) => {
    const { results } = await checkFake(profile, ...given);
    return [results.checks[0].status, results.verdict];
  };

  it('a failure is advice, and the run passes', async () => {
    expect(await outcomeOf({ checks })).toEqual(['advice', 'pass']);
    expect(await outcomeOf({ checks }, profile)).toEqual(['advice', 'pass']);
  });

  it('it fails if the baseline passes, or if the config turns it on', async () => {
    expect(await outcomeOf({ checks }, {})).toEqual(['fail', 'broken']);
    expect(await outcomeOf({ checks, config: configWith({ 'keeps-partial': 'on' }) })).toEqual([
      'fail',
      'broken',
    ]);
  });

  it('a chat that stops keeping its turns over a reload fails against one that keeps them', async () => {
    const forgetful = { habits: { reload: 'forgets all' } };
    const statusOf = async (baseline) =>
      (await checkFake(forgetful, { checks: ['survives-reload'] }, baseline)).results.checks[0].status;
    expect([await statusOf(), await statusOf({})]).toEqual(['skipped', 'fail']);
  });
});

describe('a check of your own', () => {
  it('gets the actions, and the rules with them', async () => {
    const check = own(async (user) => {
      await user.ask(user.writer.closing());
      await (await user.regenerate(user.writer.closing())).finish();
    });
    const statusOf = async (defect) =>
      (await checkFake({ defect }, { checks: [check] })).results.checks[0].status;
    expect([await statusOf(), await statusOf('regenerate-sends-old-reply')]).toEqual(['pass', 'fail']);
  });

  it('may send the same reply twice, or go past the methods of its user', async () => {
    const check = own(async (user) => {
      await user.ask('The ferry leaves at noon.');
      await user.ask('The ferry leaves at noon.');
      await user.do({ kind: 'new-chat' });
      await user.ask('The ferry has left the harbour.');
    });
    expect((await checkFake({}, { checks: [check] })).results.verdict).toBe('pass');
  });

  it('approves no tool that might write', async () => {
    const calls = [];
    const profile = {
      tools: { delete_note: () => `${calls.push(1)}` },
      guardedTools: ['delete_note'],
      hasWorkspace: false,
    };
    const script = new ScenarioBuilder('reply')
      .callTools({ toolNamePattern: 'delete_note', arguments: {} })
      .emit('It is gone now.');
    const { results } = await checkFake(profile, { checks: [own((user) => user.ask(script.build()))] });
    expect([results.checks[0].message, calls]).toEqual([
      expect.stringContaining('it would approve delete_note'),
      [],
    ]);
  });
});

it('whole-reply approves a tool that waits for that', async () => {
  const { results } = await checkFake({ guardedTools: ['read_file'] }, { checks: ['whole-reply'] });
  expect(results.checks[0].evidence.cases.map(({ status }) => status)).toEqual(Array(5).fill('pass'));
});

it('chunk-borders does not go by a reference reply that is doubled', async () => {
  expect(
    (await checkFake({ defect: 'shown-twice' }, { checks: ['chunk-borders'] })).results.checks[0].status,
  ).toBe('skipped');
});

it('the report has each step, what the model sent beside what showed, and the request at fault', async () => {
  const { results } = await checkFake({ defect: 'regenerate-sends-old-reply' }, { checks: ['regenerates'] });
  const [{ timeline, request }] = results.checks[0].evidence.cases;
  const old = timeline.findLast(({ steps }) => steps.includes('Pressed Regenerate.'));
  expect(old.fault).toBe('After Regenerate, the request has a reply that was replaced.');
  const words = timeline[0].shown.split('\n').at(-1);
  expect(timeline[0].sent).toContain(words);
  expect(request).toContain(`assistant: ${words}`);
  expect(renderHtml(checkReport(results))).toMatch(
    /<dt>Request<.*<tr class="fault">\n<td><p>Pressed Regenerate/s,
  );
});
