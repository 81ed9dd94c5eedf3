import { expect, it } from 'vitest';
import { CHECK_DEFECTS, idsWith } from '../support/check-defects.ts';
import { checkFake } from '../support/fake-check.ts';

it.each(Object.entries(CHECK_DEFECTS))('of all checks, only %s fails on %s', async (id, defect) => {
  expect(idsWith('fail', (await checkFake({ defect })).results)).toEqual([id]);
});

it.each([{ pinsQuestion: true }, { defect: 'input-locked' }, { hasChatList: false }, { resetReloads: true }])(
  'no check fails on a chat that differs on purpose: %o',
  async (profile) => expect((await checkFake(profile)).results.verdict).toBe('pass'),
);
