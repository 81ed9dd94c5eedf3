import { expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { FAKE_HABITS } from '../../src/fakes/fake-host-profile.ts';
import { exploreFake, WITH_APPROVAL } from '../support/fake-check.ts';

const SEEDS = Array.from(
  { length: Number(process.env.CHATRIG_PROPERTY_RUNS ?? 12) },
  (_, index) => index + 1,
);

it.each(SEEDS)('a chat with any valid habits raises no finding: seed %i', async (seed) => {
  const random = seededRandom(seed);
  // Each value of each habit comes up within the first three seeds.
  const pick = (values) => values[seed <= 3 ? seed % values.length : Math.floor(random() * values.length)];
  const habits = Object.fromEntries(
    Object.entries(FAKE_HABITS).map(([name, values]) => [name, pick(values)]),
  );
  const { results } = await exploreFake(
    { ...WITH_APPROVAL, habits, cancelsOnLeave: seed % 3 === 0 },
    { seed, budget: '30s' },
  );
  expect([results.findings, results.warnings, results.verdict], JSON.stringify(habits)).toEqual([
    [],
    [],
    'pass',
  ]);
  expect(results.actionCount).toBeGreaterThan(50);
});

it.each([
  ['background-reply-unsaved', 'a reply is missing from its chat'],
  ['stop-hits-other-chat', "After Stop, another chat's reply has ended."],
  ['queue-stays-paused', 'a queued message is not sent'],
  ['retry-keeps-half', 'After Retry, the request has a reply that was replaced.'],
  ['decision-sticks', /denied/],
])('%s is found, and shrunk to a few steps', async (defect, message) => {
  const stop = new AbortController();
  const sinks = [{ append: async ({ type }) => type === 'found' && stop.abort(), close: async () => {} }];
  const { results } = await exploreFake(
    { ...WITH_APPROVAL, habits: { whileBusy: 'queues' }, defect },
    { seed: 2, sinks, signal: stop.signal },
  );
  expect(results.findings[0]?.message).toMatch(message);
  expect(results.findings[0].steps.length).toBeLessThanOrEqual(7);
});
