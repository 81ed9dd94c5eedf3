import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { timing } from '../../src/core/metrics/timing.ts';
import { bench } from '../../src/index.ts';
import { onFakes } from '../support/fake-bench.ts';
import { someFiles } from '../support/some-files.ts';

describe("the mock's gap before the end of a stream", () => {
  it.each([
    [620, 520],
    [550, 500],
    [480, 480],
  ])('is left out of the time of a UI that is idle at %i ms, as far as it waited', (idleAtMs, expectedMs) => {
    const chunks = [{ sentAtMs: 500 }];
    const ledger = [
      { kind: 'scripted', chunks, endGap: { startMs: 500, endMs: 600 } },
      { kind: 'scripted', chunks: [{ sentAtMs: 100 }], endGap: { startMs: 100, endMs: 400 } },
    ];
    const replies = [{ reply: { idleAtMs, span: { startMs: 0 } }, chunks, ledger }];
    expect(timing.timeToComplete.read({ replies })).toBe(expectedMs);
  });

  it('is warned of where a saved baseline had another', async () => {
    const baseline = someFiles()('baseline.json');
    const run = (options) => bench({ ...onFakes(), runs: 2, baseline, ...options });
    await run({ saveBaseline: true });
    expect((await run()).warnings.join()).not.toContain('endGapMs');
    writeFileSync(baseline, JSON.stringify({ ...JSON.parse(readFileSync(baseline, 'utf8')), endGapMs: 40 }));
    expect((await run()).warnings.join()).toContain('mock.endGapMs 40, not 0');
  });
});
