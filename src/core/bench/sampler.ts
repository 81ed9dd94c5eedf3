import { NeverAsked } from '../errors.ts';
import { takeCounts, takeSample } from '../metrics/take-sample.ts';
import { atSize } from '../play/abridge.ts';
import { fileNameOf } from '../play/failure.ts';
import { greet } from '../play/greeting.ts';
import type { LiveChat } from '../play/live-chat.ts';
import { type Fit, fitTo, hasNeeds, unplayableError, whyForbidden, whyTrialFails } from '../play/playable.ts';
import { hasBuiltInCalls, withTools } from '../play/tool-choice.ts';
import { warmUp, warmUpFor } from '../play/warm-up.ts';
import { seededRandom } from '../random.ts';
import { builtInScenarios } from '../scenario/built-in/index.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { countOnBoth, countsIn } from './count-on-both.ts';
import type { CountedPlay } from './counting.ts';
import { SIDES, type Side } from './events.ts';
import { whyTooLarge } from './growth.ts';
import type { Player } from './rounds.ts';
import type { RunTally } from './run-tally.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { LaunchFailed, type SideHosts, type SideHostsSetup } from './side-hosts.ts';
import { asksFor } from './verdict/gates.ts';

export interface SamplerSetup extends SideHostsSetup {
  /** The user named the scenarios, so one that cannot be played is an error, not a skip. */
  readonly askedByName?: boolean;
  /** The config's `tools`. */
  readonly tools?: readonly string[];
}

/** Thrown once the journal has why no more can be played. */
export class GaveUp extends Error {}

/** An abridged run does without forced collections that take longer, unless a heap's size is asked for. */
const MAX_COLLECTION_MS = 150;

/** Plays what the rounds ask for on the real builds. After a failure, what is left of the launch is not trusted. */
export class Sampler implements Player {
  readonly #setup: SamplerSetup;
  readonly #hosts: SideHosts;
  readonly #run: RunTally;
  readonly #isAbridged: boolean;
  readonly #fitted = new Set<ScenarioTally>();
  /** `last` names the play before, which had `inRow` more of its kind before it. */
  #launch: { number: number; warm: Set<ScenarioTally>; last?: string; inRow: number } | undefined;
  #failedLaunches = 0;
  #collects: boolean | undefined;

  constructor(setup: SamplerSetup, hosts: SideHosts) {
    this.#setup = setup;
    this.#hosts = hosts;
    this.#run = setup.journal.tally;
    this.#isAbridged = this.#run.plan.scenarios.some(({ size }) => size !== undefined);
  }

  launchFor(tally: ScenarioTally): number | undefined {
    const isFitted = this.#fitted.has(tally) || !hasNeeds(this.#played(tally));
    if (this.#run.plan.cold) return isFitted ? this.#run.nextLaunch : undefined;
    // The stored samples of a side may have just run out, and it is not running.
    const isReady =
      (isFitted || this.#isFittedLate(tally)) &&
      this.#sidesOf(tally).every((side) => this.#hosts.isRunning(side));
    return isReady ? this.#launch?.number : undefined;
  }

  async launch(due: readonly ScenarioTally[]): Promise<void> {
    const sides = SIDES.filter((side) => due.some((tally) => this.#sidesOf(tally).includes(side)));
    const number = this.#run.nextLaunch;
    this.#launch = undefined;
    if (!(await this.#start(sides, number))) return;
    const greeted = await this.#hosts.attempt(sides, (live) =>
      greet(live).then(() => this.#collects ?? this.#mayCollect(live)),
    );
    if (await this.#hasFailed(due[0]?.id ?? '', greeted.failed)) return this.#noteFailedLaunch();
    this.#collects = [...greeted.done.values()].every(Boolean);
    this.#failedLaunches = 0;
    for (const tally of due.filter((each) => !this.#fitted.has(each) && !this.#isFittedLate(each)))
      if (!(await this.#fit(tally, sides))) return;
    this.#launch = { number, warm: new Set(), inRow: 0 };
  }

  async sample(tally: ScenarioTally): Promise<void> {
    const { journal } = this.#setup;
    const reason = tally.samples.test.length === 0 ? whyTooLarge(tally, this.#run) : undefined;
    if (reason !== undefined) return journal.record({ type: 'skipped', scenario: tally.id, reason });
    const [sides, launch, pair] = [this.#sidesOf(tally), this.#launch, tally.nextPair];
    if (!launch || this.#run.plan.cold) return this.#sampleCold(tally, sides);
    if (!this.#fitted.has(tally) && this.#isFittedLate(tally)) {
      if (!(await this.#fit(tally, sides))) this.#launch = undefined;
      return;
    }
    if (!launch.warm.has(tally) && this.#needsWarmUp(tally)) {
      await journal.record({ type: 'playing', scenario: tally.id, purpose: 'warm-up' });
      const { failed } = await this.#hosts.attempt(sides, (live) => warmUp(live, this.#played(tally)));
      if (await this.#hasFailed(tally.id, failed)) return;
      launch.warm.add(tally);
    }
    const step = `${sides.toSorted()} ${tally.id}`;
    Object.assign(launch, { last: step, inRow: launch.last === step ? launch.inRow + 1 : 0 });
    await this.#take(tally, sides, { launch: launch.number, pair }, launch.inRow);
  }

  async count(play: CountedPlay): Promise<void> {
    if (!this.#launch) return this.launch([play.tally]);
    this.#launch.last = undefined;
    if (!(await countOnBoth(this.#setup, this.#hosts, play))) this.#launch = undefined;
  }

  /** One host at a time, and its first message is the sample. */
  async #sampleCold(tally: ScenarioTally, sides: readonly Side[]): Promise<void> {
    const place = { launch: this.#run.nextLaunch, pair: tally.nextPair };
    let hasFailed = false;
    for (const side of sides) {
      // A scenario or a selector that is wrong fails on both builds, and then neither is to blame.
      if ((hasFailed && tally.samples[side].length > 0) || !(await this.#start([side], place.launch))) return;
      this.#failedLaunches = 0;
      hasFailed = !(await this.#take(tally, [side], place));
    }
  }

  async #take(
    tally: ScenarioTally,
    sides: readonly Side[],
    place: { launch: number; pair: number },
    inRow = 0,
  ): Promise<boolean> {
    const { clock, journal } = this.#setup;
    const [scenario, startMs] = [this.#played(tally), clock.now()];
    const { done, failed } = await this.#hosts.attempt(sides, async (live, slot) => {
      const sample = await takeSample(live, scenario, { inRow, slot, collects: this.#collects });
      if (!asksFor(this.#run.plan.rule, 'counts')) return sample;
      const { readings } = await takeCounts(live, scenario);
      const counts = countsIn(readings, ({ needs }) => needs.includes('counts'));
      return { ...sample, readings: { ...sample.readings, ...counts } };
    });
    const wallMs = (clock.now() - startMs) / sides.length;
    for (const [side, sample] of done)
      await journal.record({ type: 'sample', scenario: tally.id, side, ...place, ...sample, wallMs });
    return !(await this.#hasFailed(tally.id, failed));
  }

  /**
   * Settles how both sides play a scenario, or skips it. The baseline decides: what it can do and the test build
   * cannot was lost by the change, and fails when played. A failed trial gives false.
   */
  async #fit(tally: ScenarioTally, sides: readonly Side[]): Promise<boolean> {
    const { journal, askedByName, tools: named } = this.#setup;
    const [scenario, [side = 'test']] = [this.#written(tally), sides];
    const hosts = sides.map((each) => this.#hosts.host(each));
    const { done, failed } = await this.#hosts.attempt([side], async (live) => {
      const isSettled = tally.samples.baseline.length + tally.samples.test.length > 0;
      const { tools, ...fit }: Fit = isSettled
        ? { tools: tally.tools }
        : fitTo(live, scenario, named, hosts[1]);
      const known =
        fit.reason ?? hosts.map((each) => whyForbidden(each, scenario, tools, named)).find(Boolean);
      if (known !== undefined && askedByName) throw unplayableError(scenario, known);
      const isTried = known === undefined && fit.needsTrial && !askedByName;
      const reason = isTried ? await whyTrialFails(live, warmUpFor(withTools(scenario, tools))) : known;
      if (reason !== undefined) await journal.record({ type: 'skipped', scenario: tally.id, reason });
      else if (tools && !isSettled) await journal.record({ type: 'tools-chosen', scenario: tally.id, tools });
      this.#fitted.add(tally);
      return !isTried || reason === undefined;
    });
    return !(await this.#hasFailed(tally.id, failed)) && done.get(side) === true;
  }

  /** An app may offer a tool only a while after its launch, so a scenario that could be skipped waits for its turn. */
  #isFittedLate(tally: ScenarioTally): boolean {
    return !this.#run.plan.cold && !this.#setup.askedByName && hasBuiltInCalls(this.#written(tally));
  }

  async #start(sides: readonly Side[], launch: number): Promise<boolean> {
    try {
      await this.#hosts.launch(sides, launch);
      return true;
    } catch (error) {
      if (!(error instanceof LaunchFailed)) throw error;
      // A build that never started is set up wrongly, and would fail the same way again.
      if (!SIDES.some((side) => this.#hosts.wasHeard(side))) throw new GaveUp();
      this.#noteFailedLaunch();
      return false;
    }
  }

  #noteFailedLaunch(): void {
    this.#failedLaunches += 1;
    if (this.#failedLaunches >= 2) throw new GaveUp();
  }

  /** Puts each failure in the journal, with what its host shows. */
  async #hasFailed(scenario: string, failed: ReadonlyMap<Side, unknown>): Promise<boolean> {
    for (const [side, error] of failed) {
      const ordinal = this.#run.scenario(scenario).failures.length + 1;
      const screenshot = `failures/${fileNameOf(scenario)}-${side}-${ordinal}.png`;
      const failure = await this.#hosts.host(side).failureOf(error, this.#setup.outDir, screenshot);
      await this.#setup.journal.record({ type: 'sample-failed', scenario, side, ...failure });
      this.#launch = undefined;
    }
    // A build whose messages have never reached the mock must get no more.
    for (const [side, error] of failed)
      if (error instanceof NeverAsked && !this.#hosts.wasHeard(side)) throw new GaveUp();
    return failed.size > 0;
  }

  /** Abridged built-in scenarios serve each other as one. Tools start programs, which only a pair evens out. */
  #needsWarmUp(tally: ScenarioTally): boolean {
    const scenario = this.#written(tally);
    return (
      !this.#isAbridged ||
      !builtInScenarios.includes(scenario) ||
      (!tally.paired && hasBuiltInCalls(scenario))
    );
  }

  async #mayCollect({ memory }: LiveChat): Promise<boolean> {
    if (!this.#isAbridged || asksFor(this.#run.plan.rule, 'heap', 'extensionHostHeap')) return true;
    const startMs = this.#setup.clock.now();
    await memory.collectGarbage();
    return this.#setup.clock.now() - startMs <= MAX_COLLECTION_MS;
  }

  /** The sides of the scenario's next step. Of every two pairs, each side goes first in one, by a coin. */
  #sidesOf({ id, taken: { length }, liveSides, paired, samples }: ScenarioTally): readonly Side[] {
    const { seed, scenarios } = this.#run.plan;
    const due = liveSides.filter((side) => paired || samples[side].length <= length);
    const coin = seededRandom(
      seed + scenarios.findIndex((each) => each.id === id) * 7919 + Math.floor(length / 2),
    )();
    return coin < 0.5 === (length % 2 === 0) ? due : due.toReversed();
  }

  #written({ id }: ScenarioTally): Scenario {
    const scenario = this.#setup.scenarios.find((each) => each.id === id);
    if (!scenario) throw new Error(`The run does not play ${id}.`);
    return scenario;
  }

  #played(tally: ScenarioTally): Scenario {
    return atSize(withTools(this.#written(tally), tally.tools), tally.size);
  }
}
