import { isHostFailure } from '../errors.ts';
import { failureOf } from '../play/failure.ts';
import { GREETING } from '../play/greeting.ts';
import { LiveHost } from '../play/live-host.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Side } from './events.ts';
import type { Journal } from './journal.ts';
import { warmUpFor } from './warm-up.ts';

export interface HostPoolSetup {
  readonly drivers: { readonly test: HostDriver; readonly baseline?: HostDriver };
  readonly llm: Llm;
  readonly scenarios: readonly Scenario[];
  readonly journal: Journal;
  readonly outDir: string;
  readonly signal: AbortSignal | undefined;
}

/** Thrown once the failure is in the journal. */
export class LaunchFailed extends Error {}

/** The hosts that are alive at one time. */
export class HostPool {
  readonly #setup: HostPoolSetup;
  readonly #served: readonly Scenario[];
  readonly #hosts = new Map<Side, LiveHost>();
  readonly #refusalsSeen = new Set<string>();

  constructor(setup: HostPoolSetup) {
    this.#setup = setup;
    this.#served = [GREETING, ...setup.scenarios, ...setup.scenarios.map(warmUpFor)];
  }

  /** Ends what is running and launches these sides together. Resolves to the launch's number. */
  async launch(sides: readonly Side[], launch = this.#setup.journal.tally.nextLaunch): Promise<number> {
    const { journal, signal } = this.#setup;
    await this.clear();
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
    return launch;
  }

  isRunning(side: Side): boolean {
    return this.#hosts.has(side);
  }

  host(side: Side): LiveHost {
    const live = this.#hosts.get(side);
    if (!live) throw new Error(`The ${side} build is not running.`);
    return live;
  }

  async clear(): Promise<void> {
    const hosts = [...this.#hosts].map(([side, live]) => ({ side, live, refusals: live.refusals() }));
    this.#hosts.clear();
    await Promise.all(hosts.map(({ live }) => live.close()));
    for (const { side, refusals } of hosts) {
      for (const reason of refusals.filter((refusal) => !this.#refusalsSeen.has(side + refusal))) {
        this.#refusalsSeen.add(side + reason);
        await this.#setup.journal.record({ type: 'unscripted', side, reason });
      }
    }
  }

  async #launchSide(side: Side, launch: number): Promise<void> {
    const { drivers, llm, journal, outDir, signal } = this.#setup;
    const driver = drivers[side];
    if (!driver) throw new Error(`There is no ${side} build to launch.`);
    const live = await LiveHost.launch(driver, llm, this.#served, {
      settings: journal.tally.plan[side]?.settings,
      cpuThrottle: journal.tally.plan.cpuThrottle,
      failureScreenshotPath: `${outDir}/failures/launch-${launch}-${side}.png`,
      signal,
    });
    this.#hosts.set(side, live);
  }
}
