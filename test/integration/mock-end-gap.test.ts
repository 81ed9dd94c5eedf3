import { expect, it } from 'vitest';
import { bench } from '../../src/index.ts';
import { onFakes } from '../support/fake-bench.ts';
import { ask } from '../support/mock-llm.ts';
import { someFiles } from '../support/some-files.ts';

/** Whether the mock that `bench` starts keeps a gap, as seen by a host that asks once and then fails to launch. */
async function keepsGap(options) {
  const { build, scenarios } = onFakes();
  let isKept: boolean | undefined;
  const launch = async ({ llmUrl: url }) => {
    await (await ask({ url }, 'messages', '[scenario:text-only]')).text();
    isKept = 'endGap' in (await (await fetch(`${url}/chatrig/ledger`)).json())[0];
    throw new Error('That is all');
  };
  await bench({ build: { identify: () => build.identify(), launch }, scenarios, ...options }).catch(() => {});
  return isKept;
}

it('meets a baseline that was saved with no end gap with none, so that no metric moves', async () => {
  const baseline = someFiles()('baseline.json');
  await bench({ ...onFakes(), runs: 2, baseline, saveBaseline: true });
  expect([await keepsGap({}), await keepsGap({ baseline })]).toEqual([true, false]);
});
