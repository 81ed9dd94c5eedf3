import { setTimeout as sleep } from 'node:timers/promises';
import { ChatrigError, ReplyNotShown } from '../../core/errors.ts';
import { readingsFrom } from '../../core/metrics/readings.ts';
import type { Clock } from '../../core/ports/clock.ts';
import type { Chat, ExpectedReply, ShownReply, Span } from '../../core/ports/host-driver.ts';
import type { PageEvents } from '../../core/ports/instruments.ts';
import {
  actionsOf,
  type Interaction,
  includesAction,
  type UserAction,
} from '../../core/scenario/user-actions.ts';
import { TAIL_LENGTH } from '../../core/text/normalize-text.ts';
import { ChatFinder } from './chat-finder.ts';
import type { CrashWatcher } from './crash-watcher.ts';
import type { WatchedReply } from './in-page/protocol.ts';
import type { LaunchedApp } from './launchers/launcher.ts';
import type { ProbeLink } from './probe-link.ts';
import { ReplyWaiter } from './reply-waiter.ts';
import type { OpenSurface } from './surfaces/surface.ts';
import { takeActions } from './user-actions.ts';

const POST_POLL_MS = 100;

export interface PageChatParts {
  readonly app: LaunchedApp;
  readonly surface: OpenSurface;
  readonly watcher: CrashWatcher;
  readonly clock: Clock;
  readonly probe: () => Promise<ProbeLink>;
  /** Waits for the work that earlier steps set off, so that it does not fall into the next reply. */
  readonly settle: () => Promise<void>;
}

/** Works a chat through its surface, as a user would, and has the probe watch the reply. */
export class PageChat implements Chat {
  readonly takesActions = true;
  readonly canStop: boolean;
  readonly resetReloads: boolean;
  readonly reopen: Chat['reopen'];
  readonly #parts: PageChatParts;
  #isFresh = true;
  #hasShownBusy = false;
  #prepared: { readonly message: string; readonly probe: ProbeLink } | undefined;

  constructor(parts: PageChatParts) {
    this.#parts = parts;
    this.resetReloads = parts.surface.newChatReloads === true;
    this.canStop = parts.surface.pressStop !== undefined && parts.surface.busySelector !== undefined;
    const finder = parts.surface.chatList && new ChatFinder(parts, parts.surface.chatList);
    this.reopen =
      finder &&
      ((shownText, isElsewhere) => {
        this.#isFresh = false;
        return finder.open(shownText, isElsewhere);
      });
  }

  async leave(): Promise<void> {
    const { surface, watcher } = this.#parts;
    await watcher.guard('starting a new chat', () => surface.startNewChat(), 2 * watcher.idleTimeoutMs);
  }

  async reset(): Promise<void> {
    const { app, surface, watcher } = this.#parts;
    await watcher.guard(
      'starting a new chat',
      async () => {
        if (!this.#isFresh) await surface.startNewChat();
        await app.workspace?.restore();
      },
      2 * watcher.idleTimeoutMs,
    );
    this.#isFresh = true;
    this.#prepared = undefined;
    app.clearLog();
  }

  async send(
    message: string,
    expected: ExpectedReply,
    interaction?: Interaction,
    actions = actionsOf({ interaction }),
  ): Promise<ShownReply> {
    const { app, surface, watcher } = this.#parts;
    const { probe } = this.#prepared?.message === message ? this.#prepared : await this.#prepare(message);
    this.#prepared = undefined;
    const [noted, seen] = await this.#submit(probe, expected, actions, async (waiter) => {
      const taken = await takeActions(actions, { page: app.page, surface, probe, waiter, watcher });
      await waiter.until('done');
      return taken;
    });
    const reply = replyOf(seen, noted, probe);
    this.#hasShownBusy ||= reply.idleAtMs !== undefined;
    // The sign is known to work, so this reply was over too soon for it.
    return this.#hasShownBusy ? { ...reply, idleAtMs: reply.idleAtMs ?? reply.span.endMs } : reply;
  }

  async prepare(message: string): Promise<void> {
    this.#prepared = await this.#prepare(message);
  }

  settle(): Promise<void> {
    return this.#parts.settle();
  }

  async post(message: string, expected: ExpectedReply, isOpening = false): Promise<void> {
    const probe = await this.#enter(message);
    await this.#submit(probe, expected, [], async (waiter) => {
      // A measured reply would wait a second longer, for a busy sign that comes late.
      let status = await waiter.check('done', POST_POLL_MS);
      while (!status.hasEnding || (status.busy && !isOpening))
        status = await waiter.check('done', POST_POLL_MS);
      // With no sign to go by, only rest tells that the UI would take the next message.
      if (!status.wasBusy) await Promise.all([this.#parts.settle(), sleep(POST_POLL_MS)]);
    });
  }

  /** Someone else has typed into the chat, so `reset` has work to do. */
  noteUsed(): void {
    this.#isFresh = false;
  }

  async #prepare(message: string): Promise<{ message: string; probe: ProbeLink }> {
    const probe = await this.#enter(message);
    await this.settle();
    return { message, probe };
  }

  #enter(message: string): Promise<ProbeLink> {
    const { surface, watcher, probe } = this.#parts;
    this.#isFresh = false;
    this.#parts.app.clearLog();
    const enter = (): Promise<ProbeLink> => surface.enterMessage(message).then(probe);
    return watcher.guard('taking the message', enter, 2 * watcher.idleTimeoutMs);
  }

  /** Has the probe watch the reply for as long as `follow` takes. */
  async #submit<Result>(
    probe: ProbeLink,
    expected: ExpectedReply,
    actions: readonly UserAction[],
    follow: (waiter: ReplyWaiter) => Promise<Result>,
  ): Promise<[Result, WatchedReply | undefined]> {
    const { surface, watcher } = this.#parts;
    const submit = (): Promise<void> => this.#armAndSubmit(probe, expected, actions);
    // The reply is then timed from the submit that the app took.
    const submitAgainIfIgnored = async (): Promise<void> => {
      if (await surface.wasIgnored?.()) await submit();
    };
    try {
      await watcher.guard('submitting the message', submit);
      const result = await follow(new ReplyWaiter(probe, watcher, expected, submitAgainIfIgnored));
      const seen = await watcher.guard('showing the reply', () => probe.call('disarm'));
      await watcher.guard('showing the reply', async () => surface.checkReply?.());
      return [result, seen];
    } catch (error) {
      if (!(error instanceof ReplyNotShown)) throw error;
      return watcher.guard('showing the reply', async () => {
        await probe.call('disarm');
        throw new ReplyNotShown(error.message, {
          hint: await surface.explainMissingReply?.(expected.endingPattern),
        });
      });
    }
  }

  async #armAndSubmit(
    probe: ProbeLink,
    expected: ExpectedReply,
    actions: readonly UserAction[],
  ): Promise<void> {
    const { surface } = this.#parts;
    await probe.call('arm', {
      responseSelector: surface.responseSelector,
      busySelector: surface.busySelector,
      endingPattern: expected.endingPattern,
      minLength: expected.minLength ?? expected.leastLength,
      measuresLength:
        expected.repetitive || actions.some(({ afterLetters = 0 }) => afterLetters > TAIL_LENGTH),
      tracksPosition: includesAction(actions, 'scroll-up'),
    });
    await surface.submit();
  }
}

function replyOf(seen: WatchedReply | undefined, noted: Partial<PageEvents>, probe: ProbeLink): ShownReply {
  if (!seen) throw new ChatrigError('host', 'The page was replaced during the reply.');
  if (!seen.endingIsVisible && !seen.events.stopping) {
    throw new ChatrigError('host', "The reply's last words are in the page, but hidden.");
  }
  const onClock = ({ startMs, endMs }: Span): Span => ({
    startMs: probe.onClock(startMs),
    endMs: probe.onClock(endMs),
  });
  const { marks, longTasks, longFrames, stopping } = seen.events;
  const events: PageEvents = {
    ...seen.events,
    ...noted,
    marks: marks.map((mark) => ({ ...mark, atMs: probe.onClock(mark.atMs) })),
    longTasks: longTasks.map(onClock),
    longFrames: longFrames?.map(onClock),
    stopping: stopping && onClock(stopping),
  };
  return {
    span: onClock(seen.span),
    idleAtMs: seen.idleAtMs === undefined ? undefined : probe.onClock(seen.idleAtMs),
    frames: seen.frames.map((frame) => ({ ...frame, atMs: probe.onClock(frame.atMs) })),
    longTasks: events.longTasks,
    events,
    readings: readingsFrom('events', [events]),
  };
}
