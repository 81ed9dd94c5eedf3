import { expect, it } from 'vitest';
import { restsWhenIdle } from '../../src/core/check/built-in/rests-when-idle.ts';
import { checkFake } from '../support/fake-check.ts';

/** The check, on a machine that gives an app the share of a core that it wants, up to `given`. */
const onMachine = (wanted, given) => ({
  ...restsWhenIdle,
  id: 'own',
  play(user) {
    let isOccupied = false;
    return restsWhenIdle.play({
      writer: user.writer,
      ask: (reply) => user.ask(reply),
      can: (kind) => user.can(kind),
      occupy: () => {
        isOccupied = true;
      },
      record() {
        // A real one starts only once the page is free.
        isOccupied = false;
        return () => ({
          readAtMs: [0, 1000],
          processes: [{ cpuMs: [0, 1000 * Math.min(isOccupied ? 1 : wanted, given)] }],
        });
      },
    });
  },
});

it.each([
  [0, 1, 'pass', /stops working/],
  [0.14, 1, 'pass', /stops working/],
  [0.75, 1, 'broken', /still at work/],
  [0.75, 0.3, 'broken', /still at work/],
  [0, 0.1, 'pass', /stops working/],
  [0.02, 0.1, 'pass', /stops working/],
  [0.75, 0.1, 'failed', /too busy.*uses 10% of a core, and gets only 10%/],
  [0.08, 0.1, 'failed', /too busy.*uses 8% of a core, and gets only 10%/],
])(
  'an app that wants %d of a core at rest, and can get %d, is %s',
  async (wanted, given, verdict, message) => {
    const { results } = await checkFake({}, { checks: [onMachine(wanted, given)] });
    expect([results.verdict, results.checks[0].message]).toEqual([verdict, expect.stringMatching(message)]);
  },
);
