import { byTheRules } from '../check/check.ts';
import { type CheckedBuild, Checker, type CheckerOptions } from '../check/checker.ts';
import type { Finding } from '../conversation/judge.ts';
import type { Habits } from '../conversation/message-user.ts';
import { ChatrigError, isHostFailure } from '../errors.ts';
import { EventLog, FORMAT_VERSION, openingOf } from '../events.ts';
import { openJournal } from '../journal.ts';
import { type Failure, failureOf } from '../play/failure.ts';
import type { MetricSink } from '../ports/metric-sink.ts';
import { confirm, type Fault, faultsOf, findingOf, replayOn } from './confirm.ts';
import {
  type Coverage,
  type ExploreEvent,
  type ExploreFact,
  type ExploreFinding,
  type ExplorePlan,
  type ExploreResults,
  exploreResultsOf,
} from './events.ts';
import { Generator, STEP_WEIGHTS } from './generator.ts';
import { Player } from './player.ts';
import { type Replay, type Step, type StepKind, sentenceOf } from './sequence.ts';
import { shrink } from './shrink.ts';

export interface ExploreRun extends Omit<CheckerOptions, 'seed'> {
  readonly plan: ExplorePlan;
  readonly warnings?: readonly string[];
  readonly test: CheckedBuild;
  /** A build, on which each finding is replayed, or the results of an earlier run. */
  readonly baseline?: CheckedBuild | { readonly findings: readonly ExploreFinding[] };
  /** Played in place of a search. */
  readonly replay?: Replay;
  readonly sinks: readonly MetricSink<ExploreEvent>[];
}

/** The bounds of what comes on top of the budget. A finding that is still too long to follow may take all of it. */
const SHRINKING = { eachMs: 90_000, allMs: 360_000, fewSteps: 8 };
const MAX_CAUSES_OF_A_SYMPTOM = 3;
const MAX_ERRORS_IN_A_ROW = 3;
const TOLD_STEP_COUNT = 5;
/** These leave the conversation as it should be, so a sequence goes on past an old one. */
const HARMLESS = ['reply-text', 'no-errors', 'no-flicker', 'copy', 'thinking', 'approval'];

export async function runExplore(run: ExploreRun): Promise<ExploreResults> {
  const opening: ExploreFact[] = openingOf('explore', run.plan, run.warnings);
  const { record, tally } = await openJournal(run, opening, (events) => new EventLog(events));
  const search = new Search(run, record);
  let failure: Failure | undefined;
  try {
    await (run.replay ? search.replay(run.replay) : search.run(run.plan.budgetMs ?? 0));
  } catch (error) {
    if (!run.signal?.aborted) {
      if (!isHostFailure(error)) throw error;
      failure = failureOf(error);
    }
  } finally {
    await search.close();
  }
  await record({
    type: 'explore-ended',
    interrupted: run.signal?.aborted === true,
    failure,
    coverage: search.coverage,
  });
  return exploreResultsOf(tally.events);
}

class Search {
  readonly #run: ExploreRun;
  readonly #options: CheckerOptions;
  readonly #record: (fact: ExploreFact) => Promise<void>;
  readonly #checker: Checker;
  readonly #generator: Generator;
  /** A reload comes at once, until that turns out to be too soon for the app. */
  readonly #habits: Habits = { savesLate: false };
  /** Each fault that has been looked into, with the kinds of its fewest steps. */
  readonly #causes: { readonly fault: Fault; readonly kinds: readonly StepKind[] }[] = [];
  readonly #tally = { sequenceCount: 0, actionCount: 0, searchedMs: 0 };
  /** The problems that a replay did not show, so that each is told once. */
  readonly #unrepeated = new Set<string>();
  /** One cause may break several rules at the end of the same path. A known one must hide no other, so it has none here. */
  readonly #failingPaths = new Set<string>();
  #player: Player | undefined;
  #findingCount = 0;
  #shrunkMs = 0;

  constructor(run: ExploreRun, record: (fact: ExploreFact) => Promise<void>) {
    this.#run = run;
    this.#options = { ...run, seed: run.plan.seed };
    this.#record = record;
    this.#checker = new Checker('test', run.test, this.#options);
    this.#generator = new Generator(run.plan.seed);
  }

  get coverage(): Coverage {
    const generator = this.#generator;
    const { played } = generator;
    const never = (Object.keys(STEP_WEIGHTS) as StepKind[])
      .filter((kind) => this.#player && Object.values(played).every((counts) => !counts[kind]))
      .map((action) => ({
        action,
        reason: this.#player?.whyNever(action) ?? 'the app did not offer it in any state that was reached',
      }));
    return { played, pairCount: generator.runCount(2), tripleCount: generator.runCount(3), never };
  }

  close(): Promise<void> {
    return this.#checker.close();
  }

  async run(budgetMs: number): Promise<void> {
    const { clock, signal, states } = this.#run;
    // What even a plain chat shows is one finding, and would otherwise end every sequence.
    for (const fault of await this.#checker.standingFindings())
      if ((states?.[fault.checkId] ?? 'on') === 'on') await this.#lookInto(fault, PLAIN_STEPS);
    for (let errors: string[] = []; this.#tally.searchedMs < budgetMs; ) {
      let startMs: number | undefined;
      const hasTime = (): boolean =>
        this.#tally.searchedMs + clock.now() - (startMs ?? clock.now()) < budgetMs;
      const play = (user: Player['user']): Promise<void> => {
        [this.#player, startMs] = [new Player(user), clock.now()];
        const isShunned = (kinds: readonly StepKind[]): boolean =>
          this.#causes.some((cause) => endsIn(kinds.slice(-cause.kinds.length - 2), cause.kinds));
        return this.#generator.play(
          this.#player,
          () => hasTime() && user.judge.findings.length === 0,
          isShunned,
        );
      };
      const options = {
        isQuick: true,
        habits: this.#habits,
        ignores: this.#ignores,
      };
      const played = await this.#checker.play({ id: 'explore', title: '', play, judge: byTheRules }, options);
      signal?.throwIfAborted();
      const steps = this.#player?.taken ?? [];
      await this.#count(steps.length, clock.now() - (startMs ?? 0));
      const [fault] = faultsOf(played);
      if (fault) await this.#lookInto(fault, steps);
      errors = played.error === undefined || fault ? [] : [...errors, played.error];
      if (errors.length >= MAX_ERRORS_IN_A_ROW)
        throw new ChatrigError('host', `The app could not be worked: ${played.error}`);
      if (errors.length > 0)
        await this.#warn(`A sequence ended early, at "${this.#player?.sentences.at(-1)}" ${played.error}`);
    }
  }

  /** Any rule that it breaks counts, but for those that a plain chat breaks too. */
  async replay(replay: Replay): Promise<void> {
    const checker = this.#checker;
    await checker.standingFindings();
    const replayed = await replayOn(checker, 'replay', replay, {
      ignores: (finding) => checker.isAccountedFor(finding),
    });
    const { own, error, isDead, durationMs } = replayed.played;
    const obstacle = own && 'skip' in own ? own.skip : !isDead && error;
    if (obstacle) throw new ChatrigError('host', `It could not be replayed: ${obstacle}`);
    await this.#count(replayed.player?.taken.length ?? 0, durationMs);
    const fault = replayed.fault ?? faultsOf(replayed.played)[0];
    if (fault) await this.#report(findingOf('replay', replay, replayed, fault));
  }

  readonly #ignores = (finding: Finding): boolean => {
    const count = this.#causes.filter(({ fault }) => fault.symptom === finding.symptom).length;
    return this.#checker.isAccountedFor(finding) || (count > 0 && HARMLESS.includes(finding.rule));
  };

  async #lookInto(fault: Fault, steps: readonly Step[]): Promise<void> {
    if (
      this.#isOld(fault, steps) ||
      (this.#shrunkMs > SHRINKING.allMs && this.#unrepeated.has(fault.problem))
    )
      return;
    const { clock, test } = this.#run;
    const [startMs, { symptom, rule }, habits] = [clock.now(), fault, this.#habits];
    const attempt = async (some: readonly Step[], own = habits): Promise<readonly Step[] | undefined> => {
      const replayed = await replayOn(
        this.#checker,
        'explore',
        { symptom, steps: some },
        { isQuick: true, habits: own, ignores: this.#ignores },
      );
      this.#run.signal?.throwIfAborted();
      return replayed.fault && replayed.player?.taken;
    };
    const lastSteps = steps
      .slice(-TOLD_STEP_COUNT)
      .map((step) => sentenceOf(step))
      .join(' ');
    await this.#record({ type: 'shrinking', message: fault.problem });
    const patient = { ...habits, savesLate: true };
    const again = (await attempt(steps, patient)) ?? (await attempt(steps, patient));
    if (!again && !habits.savesLate && steps.some((step) => step.do === 'reload')) {
      habits.savesLate = true;
      return;
    }
    const hasTime = (stepCount: number): boolean =>
      clock.now() - startMs <
      Math.min(
        stepCount > SHRINKING.fewSteps ? SHRINKING.allMs : SHRINKING.eachMs,
        SHRINKING.allMs - this.#shrunkMs,
      );
    const fewest = again && (await shrink(again, attempt, hasTime));
    const isOld = fewest && (this.#isOld(fault, fewest) || this.#failingPaths.has(pathOf(fewest)));
    const id = `${this.#findingCount + 1}-${rule}`;
    const replayOf = (some: readonly Step[]): Replay => ({
      formatVersion: FORMAT_VERSION,
      rule,
      symptom,
      keepsChats: habits.keepsChats,
      steps: some,
    });
    let finding: Omit<ExploreFinding, 'status'> | undefined;
    if (fewest && !isOld) {
      // Only one launch runs at a time, as two may want the same port or profile.
      await this.close();
      finding = await confirm('test', test, this.#options, id, replayOf(fewest), this.#ignores);
      // Shrinking may have ended on a false trail.
      if (!finding && fewest !== again)
        finding = await confirm('test', test, this.#options, id, replayOf(again), this.#ignores);
    }
    if (fewest) this.#causes.push({ fault, kinds: fewest.map((step) => step.do) });
    if (finding) await this.#report(finding);
    else if (!isOld && !this.#unrepeated.has(fault.problem))
      await this.#warn(
        `This showed in a search, and not when it was replayed: ${fault.problem} The last steps were: ${lastSteps}`,
      );
    if (!finding) this.#unrepeated.add(fault.problem);
    this.#shrunkMs += clock.now() - startMs;
  }

  /** Whether a known cause explains it: it shows the same, and its steps are among these. */
  #isOld({ symptom }: Fault, steps: readonly Step[]): boolean {
    const kinds = steps.map((step) => step.do);
    const alike = this.#causes.filter(({ fault }) => fault.symptom === symptom);
    return alike.length >= MAX_CAUSES_OF_A_SYMPTOM || alike.some((cause) => isAmong(cause.kinds, kinds));
  }

  async #report(finding: Omit<ExploreFinding, 'status'>): Promise<void> {
    const { baseline } = this.#run;
    this.#findingCount += 1;
    await this.close();
    const isKnown =
      baseline && 'findings' in baseline
        ? baseline.findings.some(
            ({ play, message }) => play.symptom === finding.play.symptom && message === finding.message,
          )
        : baseline &&
          (await confirm('baseline', baseline, this.#options, 'baseline', finding.play, this.#ignores));
    if (!isKnown && finding.play.steps.length > 2) this.#failingPaths.add(pathOf(finding.play.steps));
    await this.#record({ type: 'found', finding: { ...finding, status: isKnown ? 'known' : 'fail' } });
  }

  #count(actionCount: number, durationMs: number): Promise<void> {
    const tally = this.#tally;
    Object.assign(tally, {
      sequenceCount: tally.sequenceCount + 1,
      actionCount: tally.actionCount + actionCount,
      searchedMs: tally.searchedMs + durationMs,
    });
    return this.#record({ type: 'searched', ...tally });
  }

  #warn(message: string): Promise<void> {
    return this.#record({ type: 'warning', message });
  }
}

const PLAIN_STEPS = ['first', 'second', 'third'].map(
  (nth): Step => ({
    do: 'send',
    upTo: 'end',
    reply: { chunks: [`The ${nth} reply opens.\n\n`, 'It goes on.\n\n', `So ends the ${nth}.`] },
  }),
);

/** Those that ask the model again, and those that leave a chat, may each stand in for another. */
const familyOf = (kind: StepKind): string =>
  kind === 'edit' || kind === 'retry' ? 'regenerate' : kind === 'new-chat' ? 'open-chat' : kind;

const pathOf = (steps: readonly Step[]): string =>
  steps.map((step) => ('reply' in step ? 'ask' : familyOf(step.do))).join();

/** Whether they come in this order among the others. */
function isAmong(kinds: readonly StepKind[], others: readonly StepKind[]): boolean {
  let count = 0;
  for (const kind of others)
    if (count < kinds.length && familyOf(kinds[count] as StepKind) === familyOf(kind)) count += 1;
  return count === kinds.length;
}

function endsIn(kinds: readonly StepKind[], cause: readonly StepKind[]): boolean {
  return cause.length > 1 && kinds.at(-1) === cause.at(-1) && isAmong(cause.slice(1), kinds);
}
