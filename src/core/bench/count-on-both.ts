import { rankCalls } from '../blame/rank-calls.ts';
import { messageOf } from '../errors.ts';
import { type Metric, metricById } from '../metrics/catalogue.ts';
import { type Readings, valueIn } from '../metrics/readings.ts';
import { takeCounts } from '../metrics/take-sample.ts';
import { DEFAULT_TIMEOUT_MS } from '../progress.ts';
import { COUNTS, type CountedPlay } from './counting.ts';
import { type Counting, SIDES } from './events.ts';
import type { SideHosts, SideHostsSetup } from './side-hosts.ts';

/** A counted play is cut short at this many times what it should take, but a host has time to report a hang first. */
const OVERRUN = { factor: 3, minMs: DEFAULT_TIMEOUT_MS + 10_000 };

/** Puts what the play showed in the journal, and gives whether the launch can still be trusted. */
export async function countOnBoth(
  { journal, clock }: SideHostsSetup,
  hosts: SideHosts,
  { tally, scenario, size, expectedMs, suspectsIn }: CountedPlay,
): Promise<boolean> {
  let isSound = true;

  /** What stands out at greater length is played again, as it would be dear to time there for nothing. */
  async function play(before?: readonly Metric[]): Promise<Counting> {
    const [startMs, timer] = [clock.now(), new AbortController()];
    const cut = clock
      .sleepUntil(startMs + Math.max(OVERRUN.factor * expectedMs, OVERRUN.minMs), timer.signal)
      .then(
        () => hosts.end().then(() => true),
        () => false,
      );
    const { done, failed } = await hosts
      .attempt(SIDES, async (live) => ({
        ...(await takeCounts(live, scenario, Number(before !== undefined))),
        tookMs: clock.now() - startMs,
      }))
      .finally(() => timer.abort());
    const [baseline, test, isCut] = [done.get('baseline'), done.get('test'), await cut];
    isSound = !isCut && failed.size === 0;
    if (baseline && test) {
      const all = suspectsIn({ baseline: baseline.readings, test: test.readings });
      const suspects = all.filter((metric) => before?.includes(metric) ?? true);
      if (suspects.length > 0 && size !== tally.size && !before && !isCut) return play(suspects);
      const readings = { baseline: countsIn(baseline.readings), test: countsIn(test.readings) };
      return { size, suspicion: suspects[0]?.id, readings, functions: rankCalls(baseline.calls, test.calls) };
    }
    const tookMs = baseline?.tookMs ?? Number.POSITIVE_INFINITY;
    // What crawls could not be timed either, so it gets a size on the way there.
    if (isCut && OVERRUN.factor * tookMs <= clock.now() - startMs)
      return { size: tally.size && 4 * tally.size, suspicion: 'timeToComplete', isUnfinished: true };
    // Where the baseline barely came through, a failure says nothing of the change.
    if (!isCut && tookMs <= OVERRUN.factor * expectedMs) return { size, suspicion: 'failures' };
    const cause = isCut ? 'It took too long.' : messageOf([...failed.values()][0]);
    await journal.record({ type: 'warning', message: `${tally.id} could not be counted. ${cause}` });
    return { size: tally.size };
  }

  const startMs = clock.now();
  await journal.record({ type: 'playing', scenario: tally.id, purpose: 'counting' });
  const found = await play();
  await journal.record({ type: 'counted', scenario: tally.id, wallMs: clock.now() - startMs, ...found });
  return isSound;
}

export function countsIn(readings: Readings, isWanted = (_metric: Metric) => true): Record<string, number> {
  const wanted = COUNTS.filter((id) => isWanted(metricById(id)) && valueIn(readings, id) !== undefined);
  return Object.fromEntries(wanted.map((id) => [id, Number(readings[id])]));
}
