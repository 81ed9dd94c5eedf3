import { AppDied, ChatrigError, isHostFailure } from '../errors.ts';
import { fileNameOf } from '../play/failure.ts';
import { GREETING, greet } from '../play/greeting.ts';
import { LiveHost } from '../play/live-host.ts';
import type { Settings } from '../ports/build.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import { seedFrom } from '../random.ts';
import { type Check, type Judgement, PlayEnded } from './check.ts';
import type { CaseOutcome, Death } from './check-results.ts';
import { User } from './user.ts';
import { Watching } from './watching.ts';

export interface CheckerOptions {
  readonly llm: Llm;
  readonly clock: Clock;
  readonly seed: number;
  readonly idleTimeoutMs: number;
  readonly tools?: readonly string[];
  /** Where screenshots go. */
  readonly outDir: string;
  readonly signal?: AbortSignal;
}

export interface CheckedBuild {
  readonly driver: HostDriver;
  readonly settings: Settings;
}

type Judged = Omit<CaseOutcome, 'steps' | 'durationMs'>;

/** A launch, and what has been done in it. */
interface Session {
  readonly live: LiveHost;
  readonly steps: string[];
  readonly ids: Set<string>;
}

/** Plays checks on one build. A launch serves them until one leaves it in a state that a new chat does not mend. */
export class Checker {
  readonly #side: string;
  readonly #build: CheckedBuild;
  readonly #options: CheckerOptions;
  readonly #onDeath: ((death: Death) => Promise<void>) | undefined;
  #session: Session | undefined;
  #playCount = 0;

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
      let outcome = await this.#play(check, name, given);
      // What an earlier check left behind may be to blame. A death has been reported by itself.
      if (outcome.status === 'error') outcome = await this.#play(check, name, given);
      outcomes.push(outcome);
    }
    return outcomes;
  }

  async close(): Promise<void> {
    const session = this.#session;
    this.#session = undefined;
    await session?.live.close();
  }

  async #play(check: Check, name: string | undefined, given: unknown): Promise<CaseOutcome> {
    const { clock, seed, idleTimeoutMs, tools } = this.#options;
    const pixelRatio = check.pixelRatio?.(given);
    const suits = (each: LiveHost): boolean =>
      pixelRatio === undefined || each.host.user?.pixelRatio === pixelRatio;
    const isOwnLaunch = pixelRatio !== undefined && !(this.#session && suits(this.#session.live));
    if (isOwnLaunch) await this.close();
    const session = await this.#inNewChat(isOwnLaunch ? pixelRatio : undefined);
    const { live } = session;
    const { user: hands } = live.host;
    if (!hands || !live.mock.add || !live.mock.limit)
      throw new ChatrigError('usage', 'Checks need a host with "user", and a mock with "add" and "limit".');
    const startMs = clock.now();
    const watching = new Watching(live, hands, clock, idleTimeoutMs);
    const key = [check.id, name].filter(Boolean).join('-');
    const user = new User(watching, {
      seed: seedFrom(key, seed),
      idPrefix: `chatrig~check-${++this.#playCount}`,
      tools,
    });
    const play = async (): Promise<unknown> =>
      suits(live)
        ? check.play(user, given)
        : user.skip(`this host cannot have a pixel ratio of ${pixelRatio}`);
    let failure: ChatrigError | undefined;
    let judged = await play().then(
      (seen) => judgedOf(check.judge(seen)),
      (error: unknown): Judged => {
        if (error instanceof PlayEnded) return judgedOf(error.judgement);
        failure = hostFailure(error);
        return { status: 'error', message: failure.message };
      },
    );
    session.ids.add(check.id);
    session.steps.push(`Started a new chat, for ${check.id}${name ? ` (${name})` : ''}.`, ...watching.steps);
    const death = await this.#reportIfDead(session, failure);
    if (death) judged = { status: 'error', message: death.message };
    const isBad = judged.status === 'fail' || judged.status === 'error';
    const evidence = death ?? (isBad && (await this.#evidence(live, key)));
    const { screenshot, log } = evidence || {};
    const durationMs = clock.now() - startMs;
    const goesOn = !isBad && (await this.#survives(session, () => watching.end()));
    if (!goesOn || isOwnLaunch) await this.close();
    return { name, ...judged, steps: watching.steps, screenshot, log, durationMs };
  }

  /** Whether the step between two plays worked. */
  async #survives(session: Session, step: () => Promise<unknown>): Promise<boolean> {
    try {
      return (await step()) !== false;
    } catch (error) {
      session.steps.push('Went on to a new chat.');
      await this.#reportIfDead(session, hostFailure(error));
      return false;
    }
  }

  /** What a dead app showed or failed to show is no judgement of anything else, so every play ends with this. */
  async #reportIfDead(session: Session, failure: ChatrigError | undefined): Promise<CaseOutcome | undefined> {
    const { live, steps, ids } = session;
    const error = failure instanceof AppDied ? failure : await live.host.checkAlive?.().catch(hostFailure);
    if (!(error instanceof AppDied)) return undefined;
    this.#options.signal?.throwIfAborted();
    const outcome: CaseOutcome = {
      name: `in ${[...ids].at(-1)}`,
      status: 'fail',
      message: error.message,
      steps,
      ...(await this.#evidence(live, `died-${this.#playCount}`)),
      durationMs: 0,
    };
    await this.#onDeath?.({ outcome, ids: [...ids] });
    return outcome;
  }

  async #evidence({ host: { screen } }: LiveHost, key: string): Promise<Pick<Judged, 'screenshot' | 'log'>> {
    const screenshot = `failures/${this.#side}-${fileNameOf(key)}.png`;
    const isSaved = await screen.saveScreenshot(`${this.#options.outDir}/${screenshot}`);
    return { screenshot: isSaved ? screenshot : undefined, log: screen.recentLog() || undefined };
  }

  async #inNewChat(pixelRatio: number | undefined): Promise<Session> {
    const used = this.#session;
    if (used && (await this.#survives(used, () => used.live.host.chat.reset()))) return used;
    await this.close();
    const { llm, signal, outDir } = this.#options;
    const { driver, settings } = this.#build;
    const failureScreenshotPath = `${outDir}/failures/${this.#side}-launch.png`;
    const live = await LiveHost.launch(driver, llm, [GREETING], {
      settings,
      signal,
      pixelRatio,
      failureScreenshotPath,
    });
    this.#session = { live, steps: ['Launched the app, and sent a first message.'], ids: new Set() };
    try {
      await greet(live);
      await live.host.chat.reset();
      return this.#session;
    } catch (error) {
      if (!isHostFailure(error)) throw error;
      const { screen } = live.host;
      const saved =
        (await screen.saveScreenshot(failureScreenshotPath)) && `Screenshot: ${failureScreenshotPath}`;
      const hint = [error.hint, saved].filter(Boolean).join('\n');
      throw new ChatrigError('host', error.message, { hint, log: screen.recentLog(), cause: error });
    }
  }
}

function judgedOf(judgement: Judgement): Judged {
  if (!judgement) return { status: 'pass' };
  if ('skip' in judgement) return { status: 'skipped', message: judgement.skip };
  const { problem, ...rest } = judgement;
  return { status: 'fail', message: problem, ...rest };
}

function hostFailure(error: unknown): ChatrigError {
  if (isHostFailure(error)) return error;
  throw error;
}
