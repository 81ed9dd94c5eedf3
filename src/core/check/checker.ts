import { AppDied, type ChatrigError, isHostFailure } from '../errors.ts';
import { fileNameOf } from '../play/failure.ts';
import { LiveChat } from '../play/live-chat.ts';
import type { Settings } from '../ports/build.ts';
import type { Clock } from '../ports/clock.ts';
import type { HostDriver } from '../ports/host-driver.ts';
import type { Llm } from '../ports/llm.ts';
import { seedFrom } from '../random.ts';
import { type Check, type Judgement, PlayEnded } from './check.ts';
import type { CaseOutcome, Death } from './events.ts';
import { User } from './user.ts';

export interface CheckerOptions {
  readonly llm: Llm;
  readonly clock: Clock;
  readonly seed: number;
  readonly timeoutMs?: number;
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
    const live = this.#live;
    this.#live = undefined;
    await live?.close();
  }

  async #play(check: Check, name: string | undefined, given: unknown): Promise<CaseOutcome> {
    const { clock, seed, tools } = this.#options;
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
    const startMs = clock.now();
    const key = [check.id, name].filter(Boolean).join('-');
    const user = new User(live, {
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
    const death = await this.#reportIfDead(live, failure);
    if (death) judged = { status: 'error', message: death.message };
    const isBad = judged.status === 'fail' || judged.status === 'error';
    const { screenshot, log } = death ?? (isBad ? await this.#evidence(live, key) : {});
    const outcome = {
      name,
      ...judged,
      steps: steps.slice(firstStep),
      screenshot,
      log,
      durationMs: clock.now() - startMs,
    };
    const isPastUse = judged.status === 'error' || (isBad && !live.host.reopen);
    if (isPastUse || !(await this.#survives(live, () => user.end()))) await this.close();
    else if (isBad || isOwnLaunch) await this.#leavePage();
    return outcome;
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

  #evidence(live: LiveChat, key: string): Promise<Pick<Judged, 'screenshot' | 'log'>> {
    return live.evidence(this.#options.outDir, `failures/${this.#side}-${fileNameOf(key)}.png`);
  }

  async #inNewChat(pixelRatio: number | undefined): Promise<LiveChat> {
    const [used, needsNewPage] = [this.#live, this.#needsNewPage];
    this.#needsNewPage = false;
    if (used && !needsNewPage && (await this.#survives(used, () => used.reset()))) return used;
    const failureScreenshotPath = `${this.#options.outDir}/failures/${this.#side}-launch.png`;
    const setup = { ...this.#options, ...this.#build, pixelRatio, greets: true };
    // A server that no longer answers a greeting is started again.
    this.#live = used && needsNewPage ? await LiveChat.launch(setup, used).catch(() => undefined) : undefined;
    if (this.#live) return this.#live;
    await used?.close();
    this.#ids = new Set();
    this.#live = await LiveChat.launch({ ...setup, failureScreenshotPath });
    return this.#live;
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
