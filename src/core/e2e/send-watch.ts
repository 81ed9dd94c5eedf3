import type { ChatView } from '../ports/chat.ts';
import type { Command } from './command.ts';
import { isChatInput } from './target.ts';

/** Knows when a message has gone out, so that the reply before it is not taken for its answer. */
export class SendWatch {
  #isInInput = false;
  #hasDraft = false;
  #before: ChatView | undefined;

  /** Takes note of a command that is about to be carried out, and says whether it sends a message. */
  isSentBy(command: Command): boolean {
    const target = 'target' in command && command.kind !== 'hover' ? command.target : undefined;
    const sends =
      command.kind === 'submit' ||
      (command.kind === 'press' &&
        this.#isInInput &&
        /^(?:(?:Control|Meta)\w*\+)?Enter$/.test(command.key)) ||
      (command.kind === 'click' &&
        'name' in command.target &&
        (/^(?:css|testid)$/.test(command.target.role ?? '') ? /send|submit/i : /^(?:send|submit)\b/i).test(
          command.target.name,
        ));
    if (target) this.#isInInput = isChatInput(target);
    if (/^(?:open-|select-lines|editor-menu|reload)/.test(command.kind)) this.#isInInput = false;
    if (command.kind === 'send') this.#isInInput = true;
    if (command.kind === 'type') this.#hasDraft ||= this.#isInInput;
    if (command.kind === 'clear' && this.#isInInput) this.#hasDraft = false;
    if (command.kind !== 'send' && !(sends && this.#hasDraft)) return false;
    this.#hasDraft = false;
    return true;
  }

  awaitReplyAfter(before: ChatView): void {
    this.#before = before;
  }

  see(now: ChatView): void {
    if (this.#before && hasNewReply(this.#before, now)) this.#before = undefined;
  }

  get isUnanswered(): boolean {
    return this.#before !== undefined;
  }
}

export function hasNewReply(before: ChatView, { reply, replyId, busy }: ChatView): boolean {
  const isOther = replyId !== before.replyId || (!before.busy && reply !== before.reply);
  return isOther || (busy && !before.busy);
}
