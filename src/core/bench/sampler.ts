import { isHostFailure } from '../errors.ts';
import { atSize } from '../play/abridge.ts';
import { greet } from '../play/greeting.ts';
import { hasNeeds } from '../play/playable.ts';
import { withTools } from '../play/tool-choice.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { attempt, BuildUnheard, recordFailures, SampleFailed } from './attempts.ts';
import { isWorthCollecting } from './collections.ts';
import type { RunEnding, Side } from './events.ts';
import { type FittingSetup, fitScenario } from './fit-scenarios.ts';
import { whyTooLarge } from './growth.ts';
import { blockedBeside, mostInNeed } from './priority.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { nextInterimTest, sidesToSample, wantsSampleIn } from './schedule.ts';
import { scout } from './scout.ts';
import { LaunchFailed, type SideHosts, type SideHostsSetup } from './side-hosts.ts';
import { takeSample } from './take-sample.ts';
import { Timetable } from './timetable.ts';
import { isSuspect } from './verdict/suspects.ts';
import { needsWarmUp, warmUp } from './warm-up.ts';

export interface SamplerSetup extends SideHostsSetup, FittingSetup {}

/** Thrown when the first message of a launch fails: then no scenario is to blame. */
class GreetingFailed extends Error {}

/** Takes samples, launch after launch, until no scenario needs more or the time is up. */
export class Sampler {
  readonly #setup: SamplerSetup;
  readonly #hosts: SideHosts;
  readonly #run: RunTally;
  readonly #timetable: Timetable;
  readonly #fitted = new Set<string>();
  #hasPlayed = false;
  #collects: boolean | undefined;

  constructor(setup: SamplerSetup, hosts: SideHosts) {
    this.#setup = setup;
    this.#hosts = hosts;
    this.#run = setup.journal.tally;
    this.#timetable = new Timetable(this.#run, setup.scenarios);
  }

  async run(): Promise<RunEnding> {
    let failedLaunches = 0;
    while (this.#pending().length > 0) {
      if (!this.#timetable.hasTimeToLaunch(this.#pending(), this.#setup.clock.now())) return 'out-of-time';
      try {
        await (this.#run.plan.cold ? this.#coldRound() : this.#warmRound());
        failedLaunches = 0;
      } catch (error) {
        if (error instanceof SampleFailed) continue;
        if (error instanceof BuildUnheard) return 'aborted';
        if (!(error instanceof LaunchFailed || error instanceof GreetingFailed)) throw error;
        failedLaunches += 1;
        // A build that never started is set up wrongly, and would fail the same way again.
        const neverStarted = error instanceof LaunchFailed && !this.#hasPlayed;
        if (neverStarted || failedLaunches >= 2) return 'aborted';
      }
    }
    return 'finished';
  }

  #pending(): ScenarioTally[] {
    return this.#setup.scenarios
      .map(({ id }) => this.#run.scenario(id))
      .filter((tally) => nextInterimTest(tally, this.#run.plan) !== undefined);
  }

  #sidesDue(): Side[] {
    const due = this.#pending().flatMap((tally) => sidesToSample(tally, this.#run.plan));
    return (['baseline', 'test'] as const).filter((side) => due.includes(side));
  }

  async #warmRound(): Promise<void> {
    const { journal, clock } = this.#setup;
    const { plan } = this.#run;
    const sides = this.#sidesDue();
    const launch = await this.#launchAndGreet(sides);
    const warm = new Set<ScenarioTally>();
    let last: { step: string; inRow: number } | undefined;
    while (!this.#timetable.isTimeToRelaunch(clock.now())) {
      const wanting = this.#timetable.inTime(this.#pending(), clock.now()).filter(
        (tally) =>
          wantsSampleIn(tally, plan, launch) &&
          // The stored samples of a side may have just run out, and it is not running.
          sidesToSample(tally, plan).every((side) => sides.includes(side)),
      );
      const tally = mostInNeed(wanting, plan);
      const isUrgent = tally !== undefined && (tally.counted.length === 0 || isSuspect(tally, plan));
      const trips = isUrgent ? [] : this.#timetable.scoutingTrips(clock.now());
      const trip = trips.find((each) => each.tally.pairs.length > 0);
      if (trip) {
        await scout(this.#setup, this.#hosts, this.#timetable.whole(trip.tally), trip);
        last = undefined;
        continue;
      }
      if (!tally) return;
      const blocked = blockedBeside(tally, this.#pending(), plan, launch);
      if (blocked.length > 0 && this.#timetable.hasTimeToLaunch(blocked, clock.now())) return;
      if (await this.#skipIfTooLarge(tally)) continue;
      const scenario = this.#played(tally);
      if (!warm.has(tally) && needsWarmUp(this.#timetable.written(tally), plan)) {
        await journal.record({ type: 'playing', scenario: tally.id, purpose: 'warm-up' });
        const played = await attempt(this.#setup, this.#hosts, sides, (live) => warmUp(live, scenario));
        await recordFailures(this.#setup, this.#hosts, tally.id, played);
        warm.add(tally);
      }
      const due = sidesToSample(tally, plan);
      const step = `${due.toSorted()} ${tally.id}`;
      last = { step, inRow: last?.step === step ? last.inRow + 1 : 0 };
      await this.#sample(tally, due, { launch, pair: tally.nextPair }, last.inRow);
    }
  }

  /** One host at a time, and its first message is the sample. */
  async #coldRound(): Promise<void> {
    if (this.#pending().some((tally) => hasNeeds(this.#played(tally)) && !this.#fitted.has(tally.id)))
      await this.#launchAndGreet(this.#sidesDue());
    for (const tally of this.#pending()) {
      if (!this.#timetable.hasTimeToLaunch([tally], this.#setup.clock.now())) continue;
      if (await this.#skipIfTooLarge(tally)) continue;
      const place = { launch: this.#run.nextLaunch, pair: tally.nextPair };
      let hasFailed = false;
      for (const side of sidesToSample(tally, this.#run.plan)) {
        // A scenario or a selector that is wrong fails on both builds, and then neither is to blame.
        if (hasFailed && tally.samples[side].length > 0) break;
        await this.#hosts.launch([side], place.launch);
        await this.#sample(tally, [side], place).catch((error: unknown) => {
          if (!(error instanceof SampleFailed)) throw error;
          hasFailed = true;
        });
      }
    }
  }

  #played(tally: ScenarioTally): Scenario {
    return atSize(withTools(this.#timetable.written(tally), tally.tools), tally.size);
  }

  async #launchAndGreet(sides: readonly Side[]): Promise<number> {
    const first = this.#pending()[0]?.id ?? '';
    const launch = await this.#hosts.launch(sides);
    const greeted = await attempt(this.#setup, this.#hosts, sides, async (live) => {
      await greet(live);
      return this.#collects ?? isWorthCollecting(live.memory, this.#run.plan, this.#setup.clock);
    });
    await recordFailures(this.#setup, this.#hosts, first, greeted).catch((error: unknown) => {
      throw error instanceof SampleFailed ? new GreetingFailed() : error;
    });
    this.#collects = greeted.done.every(({ value }) => value);
    this.#hasPlayed = true;
    await this.#fitScenarios(sides);
    return launch;
  }

  async #fitScenarios(sides: readonly Side[]): Promise<void> {
    const chats = sides.map((side) => this.#hosts.host(side));
    for (const tally of this.#pending().filter(({ id }) => !this.#fitted.has(id))) {
      const isSound = await fitScenario(this.#timetable.written(tally), chats, this.#setup).catch(
        async (error: unknown) => {
          this.#setup.signal?.throwIfAborted();
          if (!isHostFailure(error)) throw error;
          await recordFailures(this.#setup, this.#hosts, tally.id, {
            failed: [{ side: sides[0] ?? 'test', error }],
          });
        },
      );
      this.#fitted.add(tally.id);
      if (!isSound) throw new SampleFailed();
    }
  }

  async #skipIfTooLarge(tally: ScenarioTally): Promise<boolean> {
    const reason = tally.samples.test.length === 0 ? whyTooLarge(tally, this.#run) : undefined;
    if (reason !== undefined)
      await this.#setup.journal.record({ type: 'skipped', scenario: tally.id, reason });
    return reason !== undefined;
  }

  async #sample(
    tally: ScenarioTally,
    sides: readonly Side[],
    place: { launch: number; pair: number },
    inRow = 0,
  ): Promise<void> {
    const { clock, journal } = this.#setup;
    const scenario = this.#played(tally);
    const startMs = clock.now();
    const taken = await attempt(this.#setup, this.#hosts, sides, (live, slot) =>
      takeSample(live, scenario, { inRow, slot, collects: this.#collects }),
    );
    const wallMs = (clock.now() - startMs) / sides.length;
    for (const { side, value } of taken.done) {
      this.#hasPlayed = true;
      await journal.record({ type: 'sample', scenario: tally.id, side, ...place, ...value, wallMs });
    }
    await recordFailures(this.#setup, this.#hosts, tally.id, taken);
  }
}
