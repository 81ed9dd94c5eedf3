import type { Finding } from '../conversation/judge.ts';
import type { Habits } from '../conversation/message-user.ts';
import { allOf, type Judgement, PlayEnded } from '../conversation/problem.ts';
import { RULES } from '../conversation/rules.ts';
import { Timeline } from '../conversation/timeline.ts';
import { User } from '../conversation/user.ts';
import { AppDied, type ChatrigError, isHostFailure } from '../errors.ts';
import { fileNameOf } from '../play/failure.ts';
import { LiveChat } from '../play/live-chat.ts';
import type { Settings } from '../ports/build.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import { seedFrom } from '../random.ts';
import { byTheRules, type Check } from './check.ts';
import type { CaseOutcome, Death } from './events.ts';
import { chatPlainly } from './steps.ts';

export interface CheckerOptions {
  readonly llm: Llm;
  readonly clock: Clock;
  readonly seed: number;
  readonly timeoutMs?: number;
  readonly tools?: readonly string[];
  /** The config's `checks`. */
  readonly states?: Readonly<Record<string, 'on' | 'off' | 'known'>>;
  /** Where the evidence goes. */
  readonly outDir: string;
  readonly signal?: AbortSignal;
}

export interface CheckedBuild {
  readonly driver: HostDriver;
  readonly settings: Settings;
}

type Judged = Omit<CaseOutcome, 'steps' | 'durationMs'>;

/** One play, before it is known which of its findings count. */
export interface Played extends Omit<CaseOutcome, 'status'> {
  readonly own: Judgement;
  readonly findings: readonly Finding[];
  /** Why nothing could be judged. */
  readonly error?: string;
  readonly isDead: boolean;
}

export interface PlayOptions {
  readonly name?: string;
  readonly given?: unknown;
  ignores?(finding: Finding): boolean;
  /** Nothing is recorded or saved, and a launch goes on for as long as it works. */
  readonly isQuick?: boolean;
  /** In place of what this build's plays have shown. */
  readonly habits?: Habits;
}

/** The judgements of plays that could not go on. */
const DEAD_ENDS = new WeakSet<object>();

const PLAIN_CHAT: Check = { id: 'a plain chat', title: '', play: chatPlainly, judge: byTheRules };

/** Plays checks on one build. A launch serves them until one leaves it in a state that a new chat does not mend. */
export class Checker {
  readonly #side: string;
  readonly #build: CheckedBuild;
  readonly #options: CheckerOptions;
  readonly #onDeath: ((death: Death) => Promise<void>) | undefined;
  #live: LiveChat | undefined;
  /** The checks that this launch has played. */
  #ids = new Set<string>();
  #playCount = 0;
  /** The page is past use, but a server that takes long to start need not be. */
  #needsNewPage = false;
  readonly #habits: Habits = {};
  /** By check, the problems that it has found. In another check, the app may only be slow to get over the same. */
  readonly #confirmed = new Map<string, Set<string>>();
  /** The symptoms that show in a plain chat, once that has been played. */
  #standing: readonly Finding[] | undefined;

  constructor(
    side: string,
    build: CheckedBuild,
    options: CheckerOptions,
    onDeath?: (death: Death) => Promise<void>,
  ) {
    this.#side = side;
    this.#build = build;
    this.#options = options;
    this.#onDeath = onDeath;
  }

  /** Plays all its cases, or those of these names. Rejects if the build does not start, or cannot answer a greeting. */
  async check(check: Check, names?: readonly (string | undefined)[]): Promise<CaseOutcome[]> {
    const outcomes: CaseOutcome[] = [];
    for (const [name, given] of check.cases
      ? Object.entries(check.cases)
      : [[undefined, undefined] as const]) {
      if (names && !names.includes(name)) continue;
      let outcome = await this.#judge(check, name, given);
      // What an earlier check left behind may be to blame. A death has been reported by itself.
      if (outcome.status === 'error') outcome = await this.#judge(check, name, given);
      outcomes.push(outcome);
    }
    return outcomes;
  }

  async close(): Promise<void> {
    const live = this.#live;
    this.#live = undefined;
    await live?.close();
  }

  /** What is wrong whatever the user does. */
  async standingFindings(): Promise<readonly Finding[]> {
    this.#standing ??= (await this.play(PLAIN_CHAT, { isQuick: true })).findings;
    return this.#standing;
  }

  /** Whether the config or a plain chat accounts for it. */
  isAccountedFor({ checkId, symptom }: Finding): boolean {
    const state = this.#options.states?.[checkId] ?? 'on';
    return state !== 'on' || Boolean(this.#standing?.some((each) => each.symptom === symptom));
  }

  /** Plays one case in a new chat. */
  async play(
    check: Check,
    { name, given, ignores, isQuick, habits = this.#habits }: PlayOptions,
  ): Promise<Played> {
    const { clock, seed, tools, outDir } = this.#options;
    const pixelRatio = check.pixelRatio?.(given);
    const suits = ({ host }: LiveChat): boolean =>
      pixelRatio === undefined || (host.pixelRatio ?? 1) === pixelRatio;
    const isOwnLaunch = pixelRatio !== undefined && !(this.#live && !this.#needsNewPage && suits(this.#live));
    if (isOwnLaunch) await this.#leavePage();
    const live = await this.#inNewChat(isOwnLaunch ? pixelRatio : undefined);
    const { steps } = live.progress;
    this.#ids.delete(check.id);
    this.#ids.add(check.id);
    const firstStep = steps.push(`Started a new chat, for ${check.id}${name ? ` (${name})` : ''}.`);
    const [startMs, earlier] = [clock.now(), [...this.#confirmed.values()].flatMap((each) => [...each])];
    const confirmed = this.#confirmed.get(check.id) ?? new Set();
    this.#confirmed.set(check.id, confirmed);
    const key = [check.id, name].filter(Boolean).join('-');
    const isRecorded = !isQuick && this.#side === 'test';
    const timeline = new Timeline(live, isRecorded ? await live.host.startRecording?.() : undefined);
    const user = new User(live, {
      ...{ tools, ignores, timeline, habits, confirmed },
      seed: seedFrom(key, seed),
      idPrefix: `chatrig~check-${++this.#playCount}`,
    });
    let failure: ChatrigError | undefined;
    const own = await playOut(user, async () =>
      suits(live)
        ? check.judge(await check.play(user, given))
        : user.skip(`this host cannot have a pixel ratio of ${pixelRatio}`),
    ).catch((error: unknown) => {
      failure = hostFailure(error);
      return undefined;
    });
    const death = await this.#reportIfDead(live, failure);
    const [error, { findings }] = [(death ?? failure)?.message, user.judge];
    const problem = own && 'problem' in own ? own : undefined;
    const isBad = error !== undefined || problem !== undefined || findings.length > 0;
    const isKept = isBad && !isQuick;
    const { screenshot, log } =
      death ?? (isKept ? await this.#evidence(live, key, (problem ?? findings[0])?.near ?? '') : {});
    const recorded = isKept ? await timeline.keep(outDir, this.#pathOf(key)) : await timeline.discard();
    const played = {
      isDead: death !== undefined,
      name,
      own,
      findings,
      error,
      steps: steps.slice(firstStep),
      screenshot,
      log,
      ...recorded,
    };
    // What has gone wrong before has been shown to need no new launch, or has had one.
    const isNewlyBad =
      isKept && (problem !== undefined || findings.some((each) => !earlier.includes(each.problem)));
    const isPastUse = error !== undefined || (isNewlyBad && !live.host.reopen);
    if (isPastUse || !(await this.#survives(live, () => user.end()))) await this.close();
    else if (isNewlyBad || isOwnLaunch) await this.#leavePage();
    return { ...played, durationMs: clock.now() - startMs };
  }

  /** A rule that even a plain chat breaks counts only in the check that is about it. */
  async #judge(check: Check, name: string | undefined, given: unknown): Promise<CaseOutcome> {
    const isStanding = ({ symptom }: Finding): boolean =>
      this.#standing?.some((each) => each.symptom === symptom) ?? false;
    const isOwn = (finding: Finding): boolean =>
      check.isAbout?.(finding) ||
      check.id === RULES[finding.rule].checkId ||
      (check.id === finding.checkId && !isStanding(finding));
    const ignores = (finding: Finding): boolean => !isOwn(finding) && this.isAccountedFor(finding);
    const {
      own,
      error,
      isDead: _,
      findings: all,
      ...played
    } = await this.play(check, { name, given, ignores });
    if (error !== undefined) return { ...played, status: 'error', message: error };
    if (all.some(({ rule, checkId }) => check.id !== RULES[rule].checkId || check.id !== checkId))
      await this.standingFindings();
    // What shows in a plain chat too has nothing to do with what led to it here.
    const findings = all
      .filter((each) => !ignores(each))
      .map((each) => {
        const { problem, checkId } = this.#standing?.find(({ symptom }) => symptom === each.symptom) ?? each;
        return { ...each, problem, checkId };
      });
    const isAdvice = check.isAdvice && this.#options.states?.[check.id] !== 'on';
    const judged = judgedOf(own, findings, check.id, isAdvice);
    const { steps, durationMs } = played;
    return judged.status === 'fail' ? { ...played, ...judged } : { name, ...judged, steps, durationMs };
  }

  async #leavePage(): Promise<void> {
    if (this.#live?.host.reopen) this.#needsNewPage = true;
    else await this.close();
  }

  /** Whether the step between two plays worked. */
  async #survives(live: LiveChat, step: () => Promise<unknown>): Promise<boolean> {
    try {
      return (await step()) !== false;
    } catch (error) {
      live.progress.steps.push('Went on to a new chat.');
      await this.#reportIfDead(live, hostFailure(error));
      return false;
    }
  }

  /** What a dead app showed or failed to show is no judgement of anything else, so every play ends with this. */
  async #reportIfDead(live: LiveChat, failure: ChatrigError | undefined): Promise<CaseOutcome | undefined> {
    const error = failure instanceof AppDied ? failure : await live.host.checkAlive?.().catch(hostFailure);
    if (!(error instanceof AppDied)) return undefined;
    this.#options.signal?.throwIfAborted();
    const ids = [...this.#ids];
    const outcome: CaseOutcome = {
      name: `in ${ids.at(-1)}`,
      status: 'fail',
      message: error.message,
      steps: ['Launched the app, and sent a first message.', ...live.progress.steps],
      ...(await this.#evidence(live, `died-${this.#playCount}`)),
      durationMs: 0,
    };
    await this.#onDeath?.({ outcome, ids });
    return outcome;
  }

  #evidence(live: LiveChat, key: string, marked?: string): Promise<Pick<Judged, 'screenshot' | 'log'>> {
    return live.evidence(this.#options.outDir, `${this.#pathOf(key)}.png`, marked);
  }

  #pathOf(key: string): string {
    return `failures/${this.#side}-${fileNameOf(key)}`;
  }

  async #inNewChat(pixelRatio: number | undefined): Promise<LiveChat> {
    const [used, needsNewPage] = [this.#live, this.#needsNewPage];
    this.#needsNewPage = false;
    if (used && !needsNewPage && (await this.#survives(used, () => used.reset()))) return used;
    const failureScreenshotPath = `${this.#options.outDir}/failures/${this.#side}-launch.png`;
    const setup = { ...this.#options, ...this.#build, pixelRatio, greets: true, isForChecks: true };
    // A server that no longer answers a greeting is started again.
    this.#live = used && needsNewPage ? await LiveChat.launch(setup, used).catch(() => undefined) : undefined;
    if (this.#live) return this.#live;
    await used?.close();
    this.#ids = new Set();
    this.#live = await LiveChat.launch({ ...setup, failureScreenshotPath });
    return this.#live;
  }
}

/** The rules are judged once more when the screen has come to rest. */
async function playOut(user: User, play: () => Promise<Judgement>): Promise<Judgement> {
  const own = await play().catch((error: unknown) => {
    if (!(error instanceof PlayEnded)) throw error;
    DEAD_ENDS.add(error.judgement);
    return error.judgement;
  });
  const { judge } = user;
  if (own && 'problem' in own) await judge.timeline.add(await user.read(), own);
  if (judge.model.answers.length > 0) await user.settled().then(() => judge.judge());
  return own;
}

function judgedOf(own: Judgement, findings: readonly Finding[], id: string, isAdvice = false): Judged {
  const found = findings.map(({ rule: _, symptom: __, checkId: ___, ...problem }) => problem);
  const problem = own && 'problem' in own ? own : undefined;
  // Advice must not stand for a failure, nor a play's dead end for what led to it.
  const all = isAdvice || DEAD_ENDS.has(problem ?? {}) ? allOf(...found, problem) : allOf(problem, ...found);
  if (!all) return own && 'skip' in own ? { status: 'skipped', message: own.skip } : { status: 'pass' };
  const { problem: message, ...details } = all;
  if (findings.length === 0) return { status: 'fail', message, ...details, isAdvice: isAdvice || undefined };
  const owner = findings.find(
    (each) => each.problem === message && each.problem !== problem?.problem,
  )?.checkId;
  const rules = [...new Set(findings.map(({ rule }) => rule))];
  return { status: 'fail', message, ...details, rules, belongsTo: owner === id ? undefined : owner };
}

function hostFailure(error: unknown): ChatrigError {
  if (isHostFailure(error)) return error;
  throw error;
}
