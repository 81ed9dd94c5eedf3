import type { ChatMessage } from '../../core/scenario/chat-request.ts';
import type { Encoder } from './dialects/encoder.ts';

const MAX_STORED_COUNT = 1000;

/** The replies that clients may fetch again, or continue by naming them. The oldest are forgotten. */
export class StoredReplies {
  readonly #byId = new Map<string, { readonly asked: readonly ChatMessage[]; readonly encoder: Encoder }>();

  store(messages: readonly ChatMessage[], encoder: Encoder): void {
    if (encoder.replyId === undefined) return;
    // Instructions do not carry over to the next request.
    this.#byId.set(encoder.replyId, { asked: messages.filter(({ role }) => role !== 'system'), encoder });
    const [oldest] = this.#byId.keys();
    if (oldest !== undefined && this.#byId.size > MAX_STORED_COUNT) this.#byId.delete(oldest);
  }

  /** What came before a request: nothing if it names no reply, undefined if the reply is unknown. */
  before(replyId: string | undefined): readonly ChatMessage[] | undefined {
    if (replyId === undefined) return [];
    const stored = this.#byId.get(replyId);
    if (!stored) return undefined;
    const { asked, encoder } = stored;
    const toolCallIds = encoder.calls().map(({ id }) => id);
    return [...asked, { role: 'assistant', text: encoder.contentOf('text'), toolCallIds }];
  }

  get(replyId: string): Encoder | undefined {
    return this.#byId.get(replyId)?.encoder;
  }

  delete(replyId: string): boolean {
    return this.#byId.delete(replyId);
  }
}
