import { ChatrigError, isHostFailure } from '../errors.ts';
import { fileNameOf } from '../play/failure.ts';
import { GREETING, greet } from '../play/greeting.ts';
import { LiveHost } from '../play/live-host.ts';
import type { Settings } from '../ports/build.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import { seedFrom } from '../random.ts';
import { type Check, type Judgement, PlayEnded } from './check.ts';
import type { CaseOutcome } from './check-results.ts';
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

/** Plays checks on one build. A launch serves them until one leaves it in a state that a new chat does not mend. */
export class Checker {
  readonly #side: string;
  readonly #build: CheckedBuild;
  readonly #options: CheckerOptions;
  #live: LiveHost | undefined;
  #playCount = 0;

  constructor(side: string, build: CheckedBuild, options: CheckerOptions) {
    this.#side = side;
    this.#build = build;
    this.#options = options;
  }

  /** Rejects if the build does not start, or cannot answer a greeting. */
  async check(check: Check): Promise<CaseOutcome[]> {
    const outcomes: CaseOutcome[] = [];
    for (const [name, given] of check.cases
      ? Object.entries(check.cases)
      : [[undefined, undefined] as const]) {
      let outcome = await this.#play(check, name, given);
      // What an earlier check left behind may be to blame.
      if (outcome.status === 'error') outcome = await this.#play(check, name, given);
      outcomes.push(outcome);
    }
    return outcomes;
  }

  async close(): Promise<void> {
    const live = this.#live;
    this.#live = undefined;
    await live?.close();
  }

  async #play(check: Check, name: string | undefined, given: unknown): Promise<CaseOutcome> {
    const { clock, seed, idleTimeoutMs, tools, outDir } = this.#options;
    const pixelRatio = check.pixelRatio?.(given);
    const suits = (each: LiveHost): boolean =>
      pixelRatio === undefined || each.host.user?.pixelRatio === pixelRatio;
    const isOwnLaunch = pixelRatio !== undefined && !(this.#live && suits(this.#live));
    if (isOwnLaunch) await this.close();
    const live = await this.#inNewChat(isOwnLaunch ? pixelRatio : undefined);
    const { user: hands, screen } = live.host;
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
    const outcome = await play().then(
      (seen) => outcomeOf(check.judge(seen)),
      (error: unknown) => {
        if (error instanceof PlayEnded) return outcomeOf(error.judgement);
        if (isHostFailure(error)) return { status: 'error', message: error.message } as const;
        throw error;
      },
    );
    const isBad = outcome.status === 'fail' || outcome.status === 'error';
    const screenshot = `failures/${this.#side}-${fileNameOf(key)}.png`;
    const evidence = isBad && {
      screenshot: (await screen.saveScreenshot(`${outDir}/${screenshot}`)) ? screenshot : undefined,
      log: screen.recentLog() || undefined,
    };
    const durationMs = clock.now() - startMs;
    if (isBad || isOwnLaunch || !(await watching.end().catch(orFalse))) await this.close();
    return { name, ...outcome, steps: watching.steps, ...evidence, durationMs };
  }

  async #inNewChat(pixelRatio: number | undefined): Promise<LiveHost> {
    if (await this.#live?.host.chat.reset().then(() => true, orFalse)) return this.#live as LiveHost;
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
    this.#live = live;
    try {
      await greet(live);
      await live.host.chat.reset();
      return live;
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

function outcomeOf(
  judgement: Judgement,
): Pick<CaseOutcome, 'status' | 'message' | 'parts' | 'expected' | 'shown'> {
  if (!judgement) return { status: 'pass' };
  if ('skip' in judgement) return { status: 'skipped', message: judgement.skip };
  const { problem, parts, expected, shown } = judgement;
  return { status: 'fail', message: problem, parts, expected, shown };
}

function orFalse(error: unknown): false {
  if (isHostFailure(error)) return false;
  throw error;
}
