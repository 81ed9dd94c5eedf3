import { isHostFailure } from '../errors.ts';
import { inSlots, type Slot } from '../observe/slots.ts';
import { failureOf } from '../play/failure.ts';
import { LiveChat } from '../play/live-chat.ts';
import { warmUpFor } from '../play/warm-up.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Side } from './events.ts';
import type { Journal } from './run-tally.ts';

export interface SideHostsSetup {
  readonly drivers: { readonly test: HostDriver; readonly baseline?: HostDriver };
  readonly llm: Llm;
  readonly clock: Clock;
  /** The share of the machine that is in use now. It is asked while no host runs. */
  readonly machineLoad?: () => Promise<number>;
  readonly scenarios: readonly Scenario[];
  readonly journal: Journal;
  readonly outDir: string;
  readonly signal: AbortSignal | undefined;
}

/** Thrown once the failure is in the journal. */
export class LaunchFailed extends Error {}

const BUSY_SHARE = 0.4;
const BUSY_READS = 5;
const BUSY =
  'The machine is busy with something else. Both builds feel it alike, but times are longer and scatter more, so a verdict takes more pairs.';

/** The hosts that are alive at one time. */
export class SideHosts {
  readonly #setup: SideHostsSetup;
  readonly #served: readonly Scenario[];
  readonly #hosts = new Map<Side, LiveChat>();
  readonly #heard = new Set<Side>();
  readonly #refusalsSeen = new Set<string>();

  constructor(setup: SideHostsSetup) {
    this.#setup = setup;
    this.#served = [...setup.scenarios, ...setup.scenarios.map(warmUpFor)];
  }

  /** Ends what is running and launches these sides together. */
  async launch(sides: readonly Side[], launch = this.#setup.journal.tally.nextLaunch): Promise<void> {
    const { journal, signal } = this.#setup;
    await this.clear();
    await this.#warnIfBusy();
    await journal.record({ type: 'launching', launch, sides });
    const outcomes = await Promise.allSettled(sides.map((side) => this.#launchSide(side, launch)));
    signal?.throwIfAborted();
    let failed = false;
    for (const [index, outcome] of outcomes.entries()) {
      const side = sides[index];
      if (outcome.status === 'fulfilled' || !side) continue;
      if (!isHostFailure(outcome.reason)) throw outcome.reason;
      await journal.record({ type: 'launch-failed', side, ...failureOf(outcome.reason) });
      failed = true;
    }
    if (failed) throw new LaunchFailed();
    for (const side of sides) {
      const version = this.host(side).host.browserVersion;
      if (version !== undefined && version !== journal.tally.browsers[side])
        await journal.record({ type: 'browser', side, version });
    }
  }

  isRunning(side: Side): boolean {
    return this.#hosts.has(side);
  }

  host(side: Side): LiveChat {
    const live = this.#hosts.get(side);
    if (!live) throw new Error(`The ${side} build is not running.`);
    return live;
  }

  /** Whether a message of this side has reached the mock, in any launch. */
  wasHeard(side: Side): boolean {
    return this.#heard.has(side);
  }

  /** Has each side do the work, at the same time but for the part that waits for its turn. */
  async attempt<T>(sides: readonly Side[], work: (live: LiveChat, slot: Slot) => Promise<T>) {
    const settled = await inSlots(sides.map((side) => (slot) => work(this.host(side), slot)));
    this.#setup.signal?.throwIfAborted();
    const [done, failed] = [new Map<Side, T>(), new Map<Side, unknown>()];
    for (const [index, side] of sides.entries()) {
      const outcome = settled[index];
      if (this.host(side).mock.wasAsked) this.#heard.add(side);
      if (outcome?.status === 'fulfilled') done.set(side, outcome.value);
      else if (isHostFailure(outcome?.reason)) failed.set(side, outcome?.reason);
      else throw outcome?.reason;
    }
    return { done, failed };
  }

  /** Closes the hosts under whatever they are doing, which then fails. `clear` is still to follow. */
  async end(): Promise<void> {
    await Promise.all([...this.#hosts.values()].map(({ host }) => host.close()));
  }

  async clear(): Promise<void> {
    const hosts = [...this.#hosts].map(([side, live]) => ({ side, live, refusals: live.mock.refusals }));
    this.#hosts.clear();
    await Promise.all(hosts.map(({ live }) => live.close()));
    for (const { side, refusals } of hosts) {
      for (const reason of refusals.filter((refusal) => !this.#refusalsSeen.has(side + refusal))) {
        this.#refusalsSeen.add(side + reason);
        await this.#setup.journal.record({ type: 'unscripted', side, reason });
      }
    }
  }

  async #warnIfBusy(): Promise<void> {
    const { machineLoad, journal } = this.#setup;
    if (!machineLoad || journal.tally.warnings.has(BUSY)) return;
    // What has just ended may take a moment to go.
    for (let read = 0; read < BUSY_READS; read += 1) if ((await machineLoad()) < BUSY_SHARE) return;
    await journal.record({ type: 'warning', message: BUSY });
  }

  async #launchSide(side: Side, launch: number): Promise<void> {
    const { drivers, llm, clock, journal, outDir, signal } = this.#setup;
    const driver = drivers[side];
    if (!driver) throw new Error(`There is no ${side} build to launch.`);
    const live = await LiveChat.launch({
      ...{ driver, llm, clock, scenarios: this.#served },
      settings: journal.tally.plan[side]?.settings,
      cpuThrottle: journal.tally.plan.cpuThrottle,
      failureScreenshotPath: `${outDir}/failures/launch-${launch}-${side}.png`,
      signal,
    });
    this.#hosts.set(side, live);
  }
}
