import { messageOf } from '../errors.ts';
import type { Readings } from '../metrics/readings.ts';
import { atSize } from '../play/abridge.ts';
import type { LiveChat } from '../play/live-chat.ts';
import { DEFAULT_TIMEOUT_MS } from '../progress.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { type Attempt, attempt, SampleFailed } from './attempts.ts';
import type { Scouting } from './events.ts';
import { type ScoutingTrip, worseIn } from './scouting-trips.ts';
import type { SideHosts, SideHostsSetup } from './side-hosts.ts';
import { takeSample } from './take-sample.ts';

const SIDES = ['baseline', 'test'] as const;
/** A play is cut short at this many times what it should take, but a host has time to report a hang first. */
const OVERRUN = { factor: 3, minMs: DEFAULT_TIMEOUT_MS + 10_000 };

/**
 * Plays an abridged scenario at length, on both builds at once, and notes whether it looks worse there.
 * That decides nothing: it only says at which size the scenario is to be timed.
 */
export async function scout(
  setup: SideHostsSetup,
  hosts: SideHosts,
  scenario: Scenario,
  trip: ScoutingTrip,
): Promise<void> {
  const { journal } = setup;
  const { tally, size } = trip;
  const record = (found: Scouting): Promise<void> =>
    journal.record({ type: 'scouted', scenario: scenario.id, ...found });
  await journal.record({ type: 'playing', scenario: scenario.id, purpose: 'scouting' });
  let suspects: string[] | undefined;
  for (let inRow = 0; inRow < 2 && suspects?.length !== 0; inRow += 1) {
    const { done, failed, isCut } = await playOnBoth(setup, hosts, atSize(scenario, size), trip, inRow);
    const [baseline, test] = SIDES.map((side) => done.find((each) => each.side === side)?.value);
    if (baseline && test) {
      const worse = worseIn({ baseline, test }, tally, journal.tally.plan).map(({ title }) => title);
      suspects = worse.filter((title) => suspects?.includes(title) ?? true);
      continue;
    }
    const cause = messageOf(failed[0]?.error);
    // What crawls could not be timed either, so it gets the size halfway there.
    if (baseline && isCut)
      await record({ size: trip.halfwaySize, suspicion: 'its time', isUnfinished: true });
    else if (baseline) await record({ size, suspicion: 'whether it ends' });
    else await record({ size: tally.size });
    if (!baseline && !isCut) {
      const message = `${scenario.id} was only played abridged, as the baseline failed at greater length: ${cause}`;
      await journal.record({ type: 'warning', message });
    }
    throw new SampleFailed();
  }
  await record({ size, suspicion: suspects?.[0] });
}

async function playOnBoth(
  setup: SideHostsSetup,
  hosts: SideHosts,
  scenario: Scenario,
  { expectedMs }: ScoutingTrip,
  inRow: number,
): Promise<Attempt<Readings> & { isCut: boolean }> {
  const { clock } = setup;
  const startMs = clock.now();
  const limitMs = Math.max(OVERRUN.factor * expectedMs, OVERRUN.minMs);
  const timer = new AbortController();
  const cut = clock.sleepUntil(startMs + limitMs, timer.signal).then(
    () => hosts.end().then(() => true),
    () => false,
  );
  const play = async (live: LiveChat): Promise<Readings> =>
    (await takeSample(live, scenario, { inRow, collects: false })).readings;
  const played = await attempt(setup, hosts, SIDES, play).finally(() => timer.abort());
  return { ...played, isCut: await cut };
}
