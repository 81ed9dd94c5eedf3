import { ChatNotListed } from '../core/errors.ts';
import type { Clock } from '../core/ports/clock.ts';
import type { Span } from '../core/ports/instruments.ts';
import { normalizeText } from '../core/text/normalize-text.ts';
import type { FakeConversation } from './fake-conversation.ts';
import type { Arrival } from './fake-rendering.ts';

export interface FakeChatsOptions {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  readonly newConversation: () => FakeConversation;
  readonly cancelsOnLeave: boolean;
  readonly reopenMsPerMessage: number;
}

const MAX_LISTED = 3;
const REOPEN_MS = 30;

/** The fake host's chats: the open one, and the last few that were left, whose replies go on. */
export class FakeChats {
  open: FakeConversation;
  /** How many chunks have arrived for a chat that was not open. */
  hiddenChunkCount = 0;
  readonly #options: FakeChatsOptions;
  #left: FakeConversation[] = [];

  constructor(options: FakeChatsOptions) {
    this.#options = options;
    this.open = options.newConversation();
  }

  /** With `opening`, it resolves as soon as the reply matches that. */
  post(message: string, opening: RegExp | undefined): Promise<void> {
    const chat = this.open;
    return new Promise((resolve, reject) => {
      const wantsMore = (arrivals: readonly Arrival[]): boolean => {
        if (opening?.test(lettersOf(arrivals))) resolve();
        if (chat !== this.open) this.hiddenChunkCount += 1;
        return chat === this.open || !this.#options.cancelsOnLeave;
      };
      chat.ask(message, wantsMore).then(() => resolve(), reject);
    });
  }

  leave(): void {
    this.#options.signal.throwIfAborted();
    this.#left = [this.open, ...this.#left].slice(0, MAX_LISTED);
    this.open = this.#options.newConversation();
  }

  async reopen(shownText: string): Promise<Span> {
    const { clock, signal, reopenMsPerMessage } = this.#options;
    const chat = this.#left.find((each) => each.hasReplyWith(shownText));
    if (!chat) throw new ChatNotListed('The chat that was left is not in the list.');
    const startMs = clock.now();
    await clock.sleepUntil(startMs + REOPEN_MS + reopenMsPerMessage * chat.messageCount, signal);
    this.#left = [this.open, ...this.#left.filter((each) => each !== chat)];
    this.open = chat;
    return { startMs, endMs: clock.now() };
  }
}

export function lettersOf(arrivals: readonly Arrival[]): string {
  return normalizeText(arrivals.map(({ content }) => content).join(''));
}
