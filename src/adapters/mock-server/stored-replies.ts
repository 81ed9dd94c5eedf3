import type { ChatMessage } from '../../core/scenario/chat-request.ts';
import type { Encoder } from './dialects/encoder.ts';
import { thinkingOf } from './dialects/request-parts.ts';
import type { Call } from './listen.ts';
import type { Body } from './read-body.ts';

const MAX_STORED_COUNT = 1000;

export interface StoredReply {
  readonly encoder: Encoder;
  /** Set for a reply that goes on when its client leaves. */
  readonly cancel?: () => void;
  /** Set for such a reply if it was streamed. Streams it again, to another client. */
  readonly resume?: (call: Call) => Promise<void>;
}

export interface StoredConversation {
  readonly createdAtSeconds: number;
  metadata: Body;
  readonly items: Body[];
}

/** The replies and conversations that clients may fetch again, or continue by naming them. The oldest are forgotten. */
export class StoredReplies {
  readonly conversations = new Map<string, StoredConversation>();
  readonly #byId = new Map<string, StoredReply & { readonly asked: readonly ChatMessage[] }>();

  store(messages: readonly ChatMessage[], reply: StoredReply): void {
    const { replyId } = reply.encoder;
    if (replyId === undefined) return;
    // Instructions do not carry over to the next request.
    this.#byId.set(replyId, { ...reply, asked: messages.filter(({ role }) => role !== 'system') });
    const [oldest = ''] = this.#byId.keys();
    if (this.#byId.size > MAX_STORED_COUNT) this.delete(oldest);
  }

  storeConversation(id: string, conversation: StoredConversation): void {
    const [oldest = ''] = this.conversations.set(id, conversation).keys();
    if (this.conversations.size > MAX_STORED_COUNT) this.conversations.delete(oldest);
  }

  /** What came before a request: nothing if it names no reply, undefined if the reply is unknown. */
  before(replyId: string | undefined): readonly ChatMessage[] | undefined {
    if (replyId === undefined) return [];
    const stored = this.#byId.get(replyId);
    if (!stored) return undefined;
    const { asked, encoder } = stored;
    const toolCallIds = encoder.calls().map(({ id }) => id);
    const thinking = thinkingOf([encoder.contentOf('thinking')]);
    return [...asked, { role: 'assistant', text: encoder.contentOf('text'), ...thinking, toolCallIds }];
  }

  get(replyId: string): StoredReply | undefined {
    return this.#byId.get(replyId);
  }

  delete(replyId: string): boolean {
    this.#byId.get(replyId)?.cancel?.();
    return this.#byId.delete(replyId);
  }

  cancelAll(): void {
    for (const { cancel } of this.#byId.values()) cancel?.();
  }
}
