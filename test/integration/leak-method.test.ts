import { describe, expect, it } from 'vitest';
import { chosenMethod } from '../../src/adapters/library/check-leaks.ts';

const UPSTREAM = { memLeaks: { iterations: 3, leakThresholdMB: 12 } };

describe("a leak check's mode and threshold", () => {
  it.each([
    ['are open cycles and 10 MB by default', {}, {}, ['cycle', undefined, 10]],
    ["come from upstream's config", {}, UPSTREAM, ['cycle', 3, 12]],
    ['come from the flags first', { iterations: 8, thresholdMB: 1 }, UPSTREAM, ['cycle', 8, 1]],
    ["do not take the config's total for MB a message", { messages: 6 }, UPSTREAM, ['message', 6, 2]],
    ['can both be for messages', {}, { memLeaks: { messages: 9, leakThresholdMB: 1 } }, ['message', 9, 1]],
  ])('%s', (_, flags, config, expected) => {
    const { mode, thresholdMB } = chosenMethod(flags, config);
    expect([mode.unit, mode.count, thresholdMB]).toEqual(expected);
  });
});
