import { isHostFailure } from '../errors.ts';
import { failureOnScreen, fileNameOf } from '../play/failure.ts';
import { greet } from '../play/greeting.ts';
import type { LiveHost } from '../play/live-host.ts';
import { playScenario } from '../play/play-scenario.ts';
import { hasNeeds } from '../play/playable.ts';
import { withTools } from '../play/tool-choice.ts';
import type { Clock } from '../ports/clock.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Side } from './events.ts';
import { type FittingSetup, fitScenario } from './fit-scenarios.ts';
import { whyTooLarge } from './growth.ts';
import { type HostPool, type HostPoolSetup, LaunchFailed } from './host-pool.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { nextInterimTest, sidesToSample, wantsSampleIn } from './schedule.ts';
import { takeSample } from './take-sample.ts';
import { warmUpFor } from './warm-up.ts';

export interface SamplerSetup extends HostPoolSetup, FittingSetup {
  readonly clock: Clock;
}

/** Thrown once the failure is in the journal. What is left of the launch is not to be trusted. */
class SampleFailed extends Error {}

/** Thrown when the first message of a launch fails: then no scenario is to blame. */
class GreetingFailed extends Error {}

/** Takes samples, launch after launch, until no scenario needs more. */
export class Sampler {
  readonly #setup: SamplerSetup;
  readonly #pool: HostPool;
  readonly #tally: RunTally;
  #hasPlayed = false;
  readonly #fitted = new Set<string>();

  constructor(setup: SamplerSetup, pool: HostPool) {
    this.#setup = setup;
    this.#pool = pool;
    this.#tally = setup.journal.tally;
  }

  /** Resolves to false if it gave up on a build that does not launch or answer. */
  async run(): Promise<boolean> {
    let failedLaunches = 0;
    while (this.#pending().length > 0) {
      try {
        await (this.#tally.plan.cold ? this.#coldRound() : this.#warmRound());
        failedLaunches = 0;
      } catch (error) {
        if (error instanceof SampleFailed) continue;
        if (!(error instanceof LaunchFailed || error instanceof GreetingFailed)) throw error;
        failedLaunches += 1;
        // A build that never started is set up wrongly, and would fail the same way again.
        const neverStarted = error instanceof LaunchFailed && !this.#hasPlayed;
        if (neverStarted || failedLaunches >= 2) return false;
      }
    }
    return true;
  }

  #pending(): Scenario[] {
    const { plan } = this.#tally;
    return this.#setup.scenarios.filter(
      ({ id }) => nextInterimTest(this.#tally.scenario(id), plan) !== undefined,
    );
  }

  #sidesDue(scenarios: readonly Scenario[]): Side[] {
    const due = scenarios.flatMap(({ id }) => sidesToSample(this.#tally.scenario(id), this.#tally.plan));
    return (['baseline', 'test'] as const).filter((side) => due.includes(side));
  }

  async #warmRound(): Promise<void> {
    const { journal } = this.#setup;
    const sides = this.#sidesDue(this.#pending());
    const launch = await this.#launchAndGreet(sides);
    for (const written of this.#pending()) {
      const tally = this.#tally.scenario(written.id);
      const scenario = withTools(written, tally.tools);
      await this.#skipIfTooLarge(tally);
      const warm = new Set<Side>();
      const inRow = { baseline: 0, test: 0 };
      while (wantsSampleIn(tally, this.#tally.plan, launch)) {
        const due = sidesToSample(tally, this.#tally.plan);
        // The stored samples of a side have just run out, and it is not running.
        if (due.some((side) => !sides.includes(side))) break;
        for (const side of due.filter((candidate) => !warm.has(candidate))) {
          await journal.record({ type: 'playing', scenario: scenario.id, purpose: 'warm-up' });
          await this.#attempt(scenario.id, side, (live) => playAnew(live, warmUpFor(scenario)));
          warm.add(side);
        }
        const pair = tally.nextPair;
        for (const side of due) await this.#sample(scenario, side, launch, pair, inRow[side]++);
      }
    }
  }

  /** One host at a time, and its first message is the sample. */
  async #coldRound(): Promise<void> {
    if (this.#pending().some((scenario) => hasNeeds(scenario) && !this.#fitted.has(scenario.id))) {
      await this.#launchAndGreet(this.#sidesDue(this.#pending()));
    }
    for (const scenario of this.#pending()) {
      const tally = this.#tally.scenario(scenario.id);
      if (await this.#skipIfTooLarge(tally)) continue;
      const { nextLaunch } = this.#tally;
      const pair = tally.nextPair;
      for (const side of sidesToSample(tally, this.#tally.plan)) {
        await this.#pool.launch([side], nextLaunch);
        await this.#sample(withTools(scenario, tally.tools), side, nextLaunch, pair);
      }
    }
  }

  async #launchAndGreet(sides: readonly Side[]): Promise<number> {
    const first = this.#pending()[0]?.id ?? '';
    const launch = await this.#pool.launch(sides);
    const outcomes = await Promise.allSettled(sides.map((side) => greet(this.#pool.host(side))));
    this.#setup.signal?.throwIfAborted();
    for (const [index, side] of sides.entries()) {
      const outcome = outcomes[index];
      if (outcome?.status === 'rejected') await this.#recordFailure(first, side, outcome.reason);
    }
    if (outcomes.some(({ status }) => status === 'rejected')) throw new GreetingFailed();
    this.#hasPlayed = true;
    await this.#fitScenarios(sides);
    return launch;
  }

  async #fitScenarios(sides: readonly Side[]): Promise<void> {
    const hosts = sides.map((side) => this.#pool.host(side));
    for (const scenario of this.#pending().filter(({ id }) => !this.#fitted.has(id))) {
      const isSound = await fitScenario(scenario, hosts, this.#setup).catch(async (error: unknown) => {
        this.#setup.signal?.throwIfAborted();
        await this.#recordFailure(scenario.id, sides[0] ?? 'test', error);
        throw new SampleFailed();
      });
      this.#fitted.add(scenario.id);
      if (!isSound) throw new SampleFailed();
    }
  }

  async #skipIfTooLarge(tally: ScenarioTally): Promise<boolean> {
    const reason = tally.samples.test.length === 0 ? whyTooLarge(tally, this.#tally) : undefined;
    if (reason !== undefined)
      await this.#setup.journal.record({ type: 'skipped', scenario: tally.id, reason });
    return reason !== undefined;
  }

  async #sample(scenario: Scenario, side: Side, launch: number, pair: number, inRow = 0): Promise<void> {
    const { clock, journal } = this.#setup;
    const startMs = clock.now();
    const taken = await this.#attempt(scenario.id, side, (live) => takeSample(live, scenario, inRow));
    this.#hasPlayed = true;
    const wallMs = clock.now() - startMs;
    await journal.record({ type: 'sample', scenario: scenario.id, side, launch, pair, ...taken, wallMs });
  }

  async #attempt<T>(scenarioId: string, side: Side, work: (live: LiveHost) => Promise<T>): Promise<T> {
    try {
      return await work(this.#pool.host(side));
    } catch (error) {
      this.#setup.signal?.throwIfAborted();
      await this.#recordFailure(scenarioId, side, error);
      await this.#tryOtherSide(scenarioId, side, work);
      throw new SampleFailed();
    }
  }

  /** A scenario or a selector that is wrong fails on both builds, and then neither is to blame. */
  async #tryOtherSide(
    scenarioId: string,
    failed: Side,
    work: (live: LiveHost) => Promise<unknown>,
  ): Promise<void> {
    const other = failed === 'test' ? 'baseline' : 'test';
    const { samples, liveSides, failureStreak } = this.#tally.scenario(scenarioId);
    if (
      !liveSides.includes(other) ||
      samples[other].length > 0 ||
      failureStreak[other] >= failureStreak[failed]
    )
      return;
    if (!this.#pool.isRunning(other)) await this.#pool.launch([other]);
    await work(this.#pool.host(other)).catch((error: unknown) => {
      this.#setup.signal?.throwIfAborted();
      return this.#recordFailure(scenarioId, other, error);
    });
  }

  async #recordFailure(scenario: string, side: Side, error: unknown): Promise<void> {
    if (!isHostFailure(error)) throw error;
    const ordinal = this.#tally.scenario(scenario).failures.length + 1;
    const screenshot = `failures/${fileNameOf(scenario)}-${side}-${ordinal}.png`;
    const failure = await failureOnScreen(
      error,
      this.#pool.host(side).host.screen,
      this.#setup.outDir,
      screenshot,
    );
    await this.#setup.journal.record({ type: 'sample-failed', scenario, side, ...failure });
  }
}

async function playAnew(live: LiveHost, scenario: Scenario): Promise<void> {
  await live.host.chat.reset();
  await playScenario(live, scenario);
}
