import { setTimeout as sleep } from 'node:timers/promises';
import type { Locator } from 'playwright';
import { ChatNotListed, ChatrigError } from '../../core/errors.ts';
import type { Clock } from '../../core/ports/clock.ts';
import type { Span } from '../../core/ports/host-driver.ts';
import type { CrashWatcher } from './crash-watcher.ts';
import type { OpenSurface } from './surfaces/surface.ts';
import { until } from './surfaces/until.ts';

export interface ChatFinderParts {
  readonly surface: OpenSurface;
  readonly watcher: CrashWatcher;
  readonly clock: Clock;
  readonly settle: () => Promise<void>;
}

const POLL_MS = 10;
/** The wanted chat is the newest, so it is near one end of the list, or just after the pinned ones. */
const MAX_FROM_AN_END = 8;
/** How long an entry has to show a reply, as a share of the idle timeout, in each pass through the list. */
const PASS_SHARES = [1 / 60, 1 / 15];
const KNOWN_PLACE_SHARE = 1 / 3;

/**
 * Opens a chat by what it shows, since lists differ in their order and titles may be all alike.
 * It does without the probe, which an entry that is a link to another page would end.
 */
export class ChatFinder {
  readonly #parts: ChatFinderParts;
  readonly #list: NonNullable<OpenSurface['chatList']>;
  /** Where the last chat was found. Negative from the end. */
  #knownPlace: number | undefined;

  constructor(parts: ChatFinderParts, list: NonNullable<OpenSurface['chatList']>) {
    this.#parts = parts;
    this.#list = list;
  }

  async open(shownText: string, isElsewhere = false): Promise<Span> {
    if (isElsewhere) this.#knownPlace = undefined;
    const fromBothEnds = Array.from({ length: MAX_FROM_AN_END }, (_, index) => [index, -1 - index]).flat();
    const passes = [
      { places: this.#knownPlace === undefined ? [] : [this.#knownPlace], share: KNOWN_PLACE_SHARE },
      ...PASS_SHARES.map((share) => ({ places: fromBothEnds, share })),
    ];
    const { watcher, settle } = this.#parts;
    let count = 0;
    for (const { places, share } of passes) {
      const tried = new Set<number>();
      for (const place of places) {
        await settle();
        count = await watcher.guard('listing its chats', () => this.#countEntries());
        const index = place < 0 ? count + place : place;
        if (index < 0 || index >= count || tried.has(index)) continue;
        tried.add(index);
        const open = (): Promise<Span | undefined> =>
          this.#try(index, shownText, share * watcher.idleTimeoutMs);
        const span = await watcher.guard('opening a chat', open, 2 * watcher.idleTimeoutMs);
        if (!span) continue;
        this.#knownPlace = place;
        return span;
      }
    }
    throw new ChatNotListed(`The chat that was left is not among the ${count} in the list.`, {
      hint: '"surface.chatList" must match each entry that opens a chat, and the chat must show its last reply.',
    });
  }

  async #countEntries(): Promise<number> {
    const { watcher } = this.#parts;
    const count = await until(watcher.idleTimeoutMs / 3, () => this.#list.count());
    if (count) return count;
    throw new ChatrigError('host', '"surface.chatList" matches nothing visible after a chat was left.');
  }

  async #try(index: number, shownText: string, withinMs: number): Promise<Span | undefined> {
    const { surface, clock, settle } = this.#parts;
    const replies = async (): Promise<Locator> =>
      (await surface.frame()).locator(`css=${surface.responseSelector}`);
    // A page that is being loaded has no answer.
    const shows = async (): Promise<boolean> =>
      (await replies())
        .filter({ hasText: shownText })
        .last()
        .isVisible()
        .catch(() => false);
    const startMs = clock.now();
    await this.#list.open(index);
    for (const deadlineMs = clock.now() + withinMs; clock.now() < deadlineMs; await sleep(POLL_MS)) {
      if (await shows()) return { startMs, endMs: clock.now() };
    }
    // An app that is still at work may be opening it, and the next entry must not get the credit.
    await settle();
    return (await shows()) ? { startMs, endMs: clock.now() } : undefined;
  }
}
