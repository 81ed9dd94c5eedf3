import { ChatrigError, ReplyNotShown } from '../../core/errors.ts';
import type { Chat, ExpectedReply, ShownReply, Span } from '../../core/ports/host-driver.ts';
import type { Interaction } from '../../core/scenario/scenario.ts';
import type { CrashWatcher } from './crash-watcher.ts';
import type { Observation } from './in-page/protocol.ts';
import { INTERACTIONS } from './interactions.ts';
import type { LaunchedApp } from './launchers/launcher.ts';
import { pageReadings } from './page-readings.ts';
import type { ProbeLink } from './probe-link.ts';
import { ReplyWaiter } from './reply-waiter.ts';
import type { OpenSurface } from './surfaces/surface.ts';

export interface PageChatParts {
  readonly app: LaunchedApp;
  readonly surface: OpenSurface;
  readonly watcher: CrashWatcher;
  readonly probe: () => Promise<ProbeLink>;
  /** Waits for the work that earlier steps set off, so that it does not fall into the next reply. */
  readonly settle: () => Promise<void>;
}

/** Works a chat through its surface, as a user would, and has the probe watch the reply. */
export class PageChat implements Chat {
  readonly canStop: boolean;
  readonly resetReloads: boolean;
  readonly #parts: PageChatParts;
  #isFresh = true;

  constructor(parts: PageChatParts) {
    this.#parts = parts;
    this.resetReloads = parts.surface.newChatReloads === true;
    this.canStop = parts.surface.pressStop !== undefined && parts.surface.busySelector !== undefined;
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
  }

  async send(message: string, expected: ExpectedReply, interaction?: Interaction): Promise<ShownReply> {
    const { app, surface, watcher, settle } = this.#parts;
    this.#isFresh = false;
    const probe = await watcher.guard(
      'taking the message',
      async () => {
        await surface.enterMessage(message);
        return this.#parts.probe();
      },
      2 * watcher.idleTimeoutMs,
    );
    await settle();
    try {
      await watcher.guard('submitting the message', () => this.#armAndSubmit(probe, expected, interaction));
      const waiter = new ReplyWaiter(probe, watcher, expected);
      if (interaction) await INTERACTIONS[interaction]({ page: app.page, surface, probe, waiter, watcher });
      await waiter.until('done');
    } catch (error) {
      if (!(error instanceof ReplyNotShown)) throw error;
      throw await watcher.guard('showing the reply', async () => {
        await probe.call('disarm');
        return new ReplyNotShown(error.message, {
          hint: await surface.explainMissingReply?.(expected.endingPattern),
        });
      });
    }
    return replyOf(await watcher.guard('showing the reply', () => probe.call('disarm')), probe);
  }

  async #armAndSubmit(probe: ProbeLink, expected: ExpectedReply, interaction?: Interaction): Promise<void> {
    const { surface } = this.#parts;
    await probe.call('arm', {
      responseSelector: surface.responseSelector,
      busySelector: surface.busySelector,
      endingPattern: expected.endingPattern,
      leastLength: expected.leastLength,
      measuresLength: expected.repetitive,
      tracksPosition: interaction === 'scroll-up',
    });
    await surface.submit();
  }
}

function replyOf(seen: Observation | undefined, probe: ProbeLink): ShownReply {
  if (!seen) throw new ChatrigError('host', 'The page was replaced during the reply.');
  if (!seen.endingIsVisible && seen.stoppedAtMs === undefined) {
    throw new ChatrigError('host', "The reply's last words are in the page, but hidden.");
  }
  const onClock = ({ startMs, endMs }: Span): Span => ({
    startMs: probe.onClock(startMs),
    endMs: probe.onClock(endMs),
  });
  return {
    span: onClock(seen.span),
    idleAtMs: seen.idleAtMs === undefined ? undefined : probe.onClock(seen.idleAtMs),
    frames: seen.frames.map((frame) => ({ ...frame, atMs: probe.onClock(frame.atMs) })),
    longTasks: seen.longTasks.map(onClock),
    readings: pageReadings(seen),
  };
}
