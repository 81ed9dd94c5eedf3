import { expect, it, vi } from 'vitest';
import { MockServerLlm } from '../../src/adapters/mock-server/mock-server-llm.ts';
import { bench } from '../../src/index.ts';
import { onFakes } from '../support/fake-bench.ts';
import { ask } from '../support/mock-llm.ts';
import { someFiles } from '../support/some-files.ts';

const serve = vi.spyOn(MockServerLlm.prototype, 'serve');

/** Whether the mock that `bench` starts keeps a gap, as seen by a host that asks once and then fails to launch. */
async function keepsGap(options) {
  const { build, scenarios } = onFakes();
  let isKept: boolean | undefined;
  const launch = async ({ llmUrl: url }) => {
    await (await ask({ url }, 'messages', '[scenario:text-only]')).text();
    isKept = 'endGap' in serve.mock.settledResults.at(-1).value.ledger()[0];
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

it("does not serve a launch's ledger, which other users of the machine could read", async () => {
  const { build, scenarios } = onFakes();
  const statuses = new Set();
  const launch = async ({ llmUrl }) => {
    for (const method of ['GET', 'DELETE'])
      statuses.add((await fetch(`${llmUrl}/chatrig/ledger`, { method })).status);
    throw new Error('That is all');
  };
  await bench({ build: { identify: () => build.identify(), launch }, scenarios }).catch(() => {});
  expect([...statuses]).toEqual([404]);
});
