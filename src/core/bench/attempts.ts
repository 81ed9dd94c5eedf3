import { isHostFailure, NeverAsked } from '../errors.ts';
import { inSlots, type Slot } from '../observe/slots.ts';
import { fileNameOf } from '../play/failure.ts';
import type { LiveChat } from '../play/live-chat.ts';
import type { Side } from './events.ts';
import type { SideHosts, SideHostsSetup } from './side-hosts.ts';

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
  { signal }: SideHostsSetup,
  hosts: SideHosts,
  sides: readonly Side[],
  work: (live: LiveChat, slot: Slot) => Promise<T>,
): Promise<Attempt<T>> {
  const outcomes = await inSlots(sides.map((side) => (slot) => work(hosts.host(side), slot)));
  signal?.throwIfAborted();
  const bySide = sides.map((side, index) => ({ side, outcome: outcomes[index] }));
  for (const side of sides) if (hosts.host(side).mock.wasAsked) hosts.heard.add(side);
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
  { journal, outDir }: SideHostsSetup,
  hosts: SideHosts,
  scenario: string,
  { failed }: Pick<Attempt<unknown>, 'failed'>,
): Promise<void> {
  for (const { side, error } of failed) {
    const ordinal = journal.tally.scenario(scenario).failures.length + 1;
    const screenshot = `failures/${fileNameOf(scenario)}-${side}-${ordinal}.png`;
    const failure = await hosts.host(side).failureOf(error, outDir, screenshot);
    await journal.record({ type: 'sample-failed', scenario, side, ...failure });
  }
  if (failed.some(({ side, error }) => error instanceof NeverAsked && !hosts.heard.has(side)))
    throw new BuildUnheard();
  if (failed.length > 0) throw new SampleFailed();
}
