import { ReplyNotShown } from '../errors.ts';
import type {
  Milestone,
  PageEvents,
  ReplyWatch,
  ShownReply,
  WatchOptions,
  WatchStatus,
} from '../ports/instruments.ts';
import { DEFAULT_AFTER_LETTERS, includesAction, type UserAction } from '../scenario/user-actions.ts';
import type { ExpectedReply } from '../text/expected-reply.ts';
import { TAIL_LENGTH } from '../text/normalize-text.ts';
import type { LiveChat } from './live-chat.ts';
import type { Prompt } from './script.ts';

/** A label that keeps changing, such as a timer, looks like progress for ever. */
const MAX_TIMEOUTS = 30;
const QUOTED_LENGTH = 160;
const UNMEASURED_POLL_MS = 100;
const TYPED = 'and what about the tests for it';
/** A quick typist. */
const KEY_GAP_MS = 70;
const SCROLL_PX = 300;
/** How much more of the reply than the user scrolls must have left the top of the window. */
const SPARE_PX = 100;

/** Sends a message, takes its actions and gives the reply once it is done. Rejects if the reply stops short. */
export async function sendMeasured(
  live: LiveChat,
  { message, expected, actions }: Omit<Prompt, 'turns'>,
): Promise<ShownReply> {
  await live.prepare(message);
  const sent = await SentMessage.submit(live, expected, actions);
  const noted: { -readonly [Key in keyof PageEvents]?: PageEvents[Key] } = {
    plannedActions: actions.map(({ kind }) => kind),
  };
  for (const action of actions) {
    if ((await sent.until({ letters: action.afterLetters ?? DEFAULT_AFTER_LETTERS })).done) break;
    if (action.kind === 'type') noted.inputWasLocked = !(await sent.type(action.text ?? TYPED));
    else if (action.kind === 'scroll-up') await sent.scrollUp(action.px ?? SCROLL_PX);
    else await sent.watch.note('stop').then(() => live.require({ kind: 'stop' }));
  }
  await sent.until('done');
  const { span, idleAtMs, frames, events } = await sent.watch.finish();
  live.hasShownBusy ||= idleAtMs !== undefined;
  // If the sign is known to work, this reply was over too soon for it.
  return {
    span,
    frames,
    idleAtMs: idleAtMs ?? (live.hasShownBusy ? span.endMs : undefined),
    events: events && { ...events, ...noted },
  };
}

/** Sends a message as soon as the UI takes one. With `isOpening`, only the reply's start is expected, and waited for. */
export async function sendUnmeasured(
  live: LiveChat,
  text: string,
  expected: ExpectedReply,
  isOpening: boolean,
): Promise<void> {
  await live.require({ kind: 'enter', text });
  const sent = await SentMessage.submit(live, expected, []);
  // A measured reply would wait a second longer, for a busy sign that comes late.
  let status = await sent.check('done', UNMEASURED_POLL_MS);
  while (!status.hasEnding || (status.busy && !isOpening))
    status = await sent.check('done', UNMEASURED_POLL_MS);
  // With no sign to go by, only rest tells that the UI would take the next message.
  if (!status.wasBusy) await Promise.all([live.host.settle?.(), live.progress.sleep(UNMEASURED_POLL_MS)]);
  await sent.watch.cancel();
}

/** A message whose reply is waited for, as long as it makes progress. */
class SentMessage {
  watch: ReplyWatch;
  readonly #live: LiveChat;
  readonly #options: WatchOptions;
  readonly #pauseMs: number;
  readonly #isOver: () => boolean;
  readonly #isLoaded: () => boolean;

  private constructor(live: LiveChat, watch: ReplyWatch, options: WatchOptions, expected: ExpectedReply) {
    const { progress } = live;
    this.watch = watch;
    this.#live = live;
    this.#options = options;
    this.#pauseMs = expected.longestPauseMs;
    this.#isOver = progress.deadline(expected.scriptedMs + MAX_TIMEOUTS * progress.timeoutMs);
    this.#isLoaded = progress.deadline(live.mayBeLoading ? 'step' : 0);
  }

  static async submit(
    live: LiveChat,
    expected: ExpectedReply,
    actions: readonly UserAction[],
  ): Promise<SentMessage> {
    const options: WatchOptions = {
      endingPattern: expected.endingPattern,
      minLength: expected.minLength,
      measuresLength:
        expected.repetitive || actions.some(({ afterLetters = 0 }) => afterLetters > TAIL_LENGTH),
      tracksPosition: includesAction(actions, 'scroll-up'),
    };
    const sent = new SentMessage(live, await live.instruments.reply(options), options, expected);
    await live.require({ kind: 'submit' });
    return sent;
  }

  /** Resolves at the milestone, or when the reply is done. */
  async until(milestone: Milestone): Promise<WatchStatus> {
    for (;;) {
      // Each question costs the page a task, so they are few. No time stamp comes from them.
      const status = await this.check(milestone, this.#live.progress.ms('reaction'));
      if (status.reached) return status;
    }
  }

  /** Waits at most `withinMs` for the milestone. Rejects if the reply has come to a stand. */
  async check(milestone: Milestone, withinMs: number): Promise<WatchStatus> {
    const live = this.#live;
    const status = await this.watch.until(milestone, withinMs);
    if (status.reached) return status;
    // A UI that has called itself done may still be drawing, but not for long with nothing to show.
    const allowedMs =
      status.wasBusy && !status.busy ? live.progress.ms('update') : live.progress.timeoutMs + this.#pauseMs;
    if (status.stillMs > allowedMs || this.#isOver()) {
      const message = describe(status, (await live.view()).reply);
      await this.watch.cancel();
      throw new ReplyNotShown(message, { hint: await this.watch.explain?.() });
    }
    if (!status.wasBusy && status.tail === undefined && !this.#isLoaded() && (await live.wasIgnored())) {
      // The reply is then timed from the submit that the app took.
      this.watch = await live.instruments.reply(this.#options);
      await live.require({ kind: 'submit' });
    }
    return status;
  }

  /** Resolves to false if the input is locked. Keys would then go to whatever has the focus, such as Stop. */
  async type(text: string): Promise<boolean> {
    if ((await this.#live.do({ kind: 'focus' })).refusal !== undefined) return false;
    for (const character of text) {
      await this.#live.do({ kind: 'type', text: character });
      if ((await this.check('done', KEY_GAP_MS)).done) break;
    }
    return true;
  }

  async scrollUp(px: number): Promise<void> {
    if ((await this.until({ overflowPx: px + SPARE_PX })).done) return;
    await this.#live.do({ kind: 'scroll', px: -px });
    await this.watch.note('scroll');
  }
}

function describe({ submitted, tail, hasEnding, stillMs }: WatchStatus, shown: string): string {
  const waited = `after ${(stillMs / 1000).toFixed(1)} s without progress`;
  if (!submitted) return 'The page never got the key press or click that submits the message.';
  if (hasEnding) return `The reply is on screen, but the UI still shows itself busy ${waited}.`;
  if (!tail) return `No reply is on screen ${waited}.`;
  const ending = shown.replace(/\s+/g, ' ').trim().slice(-QUOTED_LENGTH);
  return `The reply's last words are not on screen ${waited}; it ends in "${ending}".`;
}
