import type { ChatMessage } from '../../core/scenario/chat-request.ts';

const MAX_STORED_COUNT = 1000;

/** The conversations that clients may continue by naming their last reply. The oldest are forgotten. */
export class StoredReplies {
  readonly #byReplyId = new Map<string, readonly ChatMessage[]>();

  store(replyId: string, conversation: readonly ChatMessage[]): void {
    // Instructions do not carry over to the next request.
    this.#byReplyId.set(
      replyId,
      conversation.filter(({ role }) => role !== 'system'),
    );
    const [oldest] = this.#byReplyId.keys();
    if (oldest !== undefined && this.#byReplyId.size > MAX_STORED_COUNT) this.#byReplyId.delete(oldest);
  }

  /** What came before a request: nothing if it names no reply, undefined if the reply is unknown. */
  before(replyId: string | undefined): readonly ChatMessage[] | undefined {
    return replyId === undefined ? [] : this.#byReplyId.get(replyId);
  }
}
