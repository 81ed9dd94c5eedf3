import type { ActionOutcome, Chat, ChatAction, ShownChat } from '../../core/ports/chat.ts';
import { type ChatPage, PAGE_ACTIONS, type PageAction } from './chat-actions.ts';
import { ask, despiteLoads, untraced } from './reader-client.ts';

const NOT_SHOWN: ShownChat = { reply: '', replies: '', busy: false, draft: '', input: 'absent' };

/** The chat in a real page, which its surface has found. No step waits for ever. */
export class PageChat implements Chat {
  readonly actions: Chat['actions'];
  readonly reloadsForNewChat: boolean;
  readonly #chat: ChatPage;
  #submittedAtMs = Number.POSITIVE_INFINITY;

  constructor(chat: ChatPage) {
    const kinds = Object.keys(PAGE_ACTIONS) as ChatAction['kind'][];
    this.actions = kinds.filter((kind) => PAGE_ACTIONS[kind].isPossible?.(chat) ?? true);
    this.reloadsForNewChat = chat.surface.reloadsForNewChat === true;
    this.#chat = chat;
  }

  async do(action: ChatAction): Promise<ActionOutcome | undefined> {
    const { doing, limit, take } = PAGE_ACTIONS[action.kind] as PageAction<ChatAction>;
    if (action.kind === 'submit') this.#submittedAtMs = performance.now();
    return this.#chat.progress.guard(doing, async () => (await take(this.#chat, action)) ?? undefined, limit);
  }

  view(phrases: readonly string[], watched?: readonly string[]): Promise<ShownChat> {
    const { app, surface, progress } = this.#chat;
    const read = async (): Promise<ShownChat> => {
      const frame = await surface.shownFrame();
      const shown = frame ? await ask(frame, 'readChat', surface.selectors, phrases, watched) : NOT_SHOWN;
      return { ...shown, hasPosted: app.requests?.hasPostedSince(this.#submittedAtMs) };
    };
    return progress.guard('showing the chat', () => despiteLoads(() => untraced(app.page, read)));
  }
}
