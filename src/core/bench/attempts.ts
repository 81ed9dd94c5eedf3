import { isHostFailure, NeverAsked } from '../errors.ts';
import { inTurns, type Turn } from '../observe/turns.ts';
import { failureOnScreen, fileNameOf } from '../play/failure.ts';
import type { LiveHost } from '../play/live-host.ts';
import type { Side } from './events.ts';
import type { HostPool, HostPoolSetup } from './host-pool.ts';

/** Thrown once the failure is in the journal. What is left of the launch is not to be trusted. */
export class SampleFailed extends Error {}

/** The same for a build whose messages have never reached the mock. It must get no more. */
export class BuildUnheard extends Error {}

export interface Attempt<T> {
  readonly done: readonly { readonly side: Side; readonly value: T }[];
  readonly failed: readonly { readonly side: Side; readonly error: unknown }[];
}

/** Has each side do the work, at the same time but for the part that waits for its turn. */
export async function attempt<T>(
  { signal }: HostPoolSetup,
  pool: HostPool,
  sides: readonly Side[],
  work: (live: LiveHost, turn: Turn) => Promise<T>,
): Promise<Attempt<T>> {
  const outcomes = await inTurns(sides.map((side) => (turn) => work(pool.host(side), turn)));
  signal?.throwIfAborted();
  const bySide = sides.map((side, index) => ({ side, outcome: outcomes[index] }));
  for (const side of sides) if (pool.host(side).wasAsked) pool.heard.add(side);
  const failed = bySide.flatMap(({ side, outcome }) =>
    outcome?.status === 'rejected' ? { side, error: outcome.reason as unknown } : [],
  );
  for (const { error } of failed) if (!isHostFailure(error)) throw error;
  const done = bySide.flatMap(({ side, outcome }) =>
    outcome?.status === 'fulfilled' ? { side, value: outcome.value } : [],
  );
  return { done, failed };
}

/** Puts each failure in the journal, with what its host shows. Throws if there is one. */
export async function recordFailures(
  { journal, outDir }: HostPoolSetup,
  pool: HostPool,
  scenario: string,
  { failed }: Pick<Attempt<unknown>, 'failed'>,
): Promise<void> {
  for (const { side, error } of failed) {
    const ordinal = journal.tally.scenario(scenario).failures.length + 1;
    const screenshot = `failures/${fileNameOf(scenario)}-${side}-${ordinal}.png`;
    const failure = await failureOnScreen(error, pool.host(side).host.screen, outDir, screenshot);
    await journal.record({ type: 'sample-failed', scenario, side, ...failure });
  }
  if (failed.some(({ side, error }) => error instanceof NeverAsked && !pool.heard.has(side)))
    throw new BuildUnheard();
  if (failed.length > 0) throw new SampleFailed();
}
