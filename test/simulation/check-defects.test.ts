import { expect, it } from 'vitest';
import { FAKE_HABITS } from '../../src/fakes/fake-host-profile.ts';
import { CHECK_DEFECTS, idsWith } from '../support/check-defects.ts';
import { checkFake, WITH_APPROVAL } from '../support/fake-check.ts';

/** Other checks run into these too, by the shared rules. */
const SHARED = ['clears-draft', 'stray-reply', 'stays-busy'];

it.each(Object.entries(CHECK_DEFECTS).filter(([, defect]) => !SHARED.includes(defect)))(
  'of all checks, only %s fails on %s',
  async (id, defect) => {
    expect(idsWith('fail', (await checkFake({ defect })).results)).toEqual([id]);
  },
);

const habits = Object.entries(FAKE_HABITS).flatMap(([name, values]) =>
  values.slice(1).map((value) => ({ habits: { [name]: value } })),
);

it.each([
  { pinsQuestion: true },
  { defect: 'input-locked' },
  { hasChatList: false },
  { resetReloads: true },
  { cancelsOnLeave: true },
  ...habits,
])('no check fails on a chat that differs on purpose: %j', async (profile) => {
  const { results } = await checkFake({ ...WITH_APPROVAL, ...profile });
  expect([idsWith('fail', results), results.verdict]).toEqual([[], 'pass']);
});
