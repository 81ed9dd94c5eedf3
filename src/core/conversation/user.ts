import type { ChatView } from '../ports/chat.ts';
import { scenarioTag } from '../scenario/scenario.ts';
import type { ModelChat } from './model.ts';
import { PlayEnded } from './problem.ts';
import { ToolUser } from './tool-user.ts';

/** No sign tells when an app has stored a chat, and many wait up to a second with that. */
const SAVED_AFTER_MS = 1_200;

/** Someone at the chat, who also controls the mock. The rules are judged after each thing that they do. This part moves between chats. */
export class User extends ToolUser {
  async newChat(): Promise<void> {
    this.needs('newChat');
    await this.startChat();
  }

  /** Resolves to false if no chat in the list has a message with these words. */
  async openChatWith(text: string): Promise<boolean> {
    this.needs('chatList');
    const model = this.model;
    const chat = model.chatWith(text);
    if (chat && chat === model.open) return true;
    const action = { kind: 'open-chat', ...(chat ? signsOf(chat) : { text }), isElsewhere: true } as const;
    const step = `${chat?.isDeleted ? 'Looked for the deleted' : 'Opened the'} chat with "${text}".`;
    const isOpen = !(await this.act(action, step, this.switching(), () => model.leave()));
    if (isOpen && !chat?.isDeleted) model.open = chat;
    else model.leave(true);
    await this.judge.judge();
    return isOpen;
  }

  /** Deletes a chat of this play, which it opens for that. */
  async deleteChatWith(text: string): Promise<void> {
    this.needs('deleteChat', 'chatList', 'newChat');
    const model = this.model;
    const chat = model.chatWith(text) ?? this.skip(`no chat of this play has "${text}"`);
    // Only opening a chat shows which entry of the list is its own.
    if (chat === model.open || !model.open) await this.startChat();
    const action = { kind: 'delete-chat', ...signsOf(chat) } as const;
    const occasion = { name: 'Delete', checkId: 'deletes-chat' };
    const refusal = await this.act(action, `Deleted the chat with "${text}".`, occasion, () => model.leave());
    if (refusal) model.leave(true);
    if (refusal) this.skip(refusal);
    model.delete(chat);
    await this.judge.judge();
  }

  /** Loads the page again. Resolves to whether the chat that was open is open again. */
  async reload(): Promise<boolean> {
    const [model, habits] = [this.model, this.habits];
    const chat = model.open;
    const isMidReply = model.turns.some(({ isUnderWay }) => isUnderWay);
    const hasTurns = chat?.turns.some(({ isWhole }) => isWhole) ?? false;
    if (habits.savesLate !== false && model.turns.some(({ isWhole }) => isWhole))
      await this.live.progress.sleep(SAVED_AFTER_MS);
    const occasion = isMidReply
      ? { name: 'a reload in mid-reply', checkId: 'reload-mid-stream' }
      : { name: 'a reload', checkId: 'survives-reload' };
    await this.act(
      { kind: 'reload' },
      'Reloaded the page.',
      model.turns.length > 0 ? occasion : undefined,
      () => model.reload(),
    );
    const isBack = (view: ChatView): boolean => {
      model.see(view);
      return model.open !== undefined;
    };
    const mayReturn = chat?.turns.some(({ isAsked }) => isAsked) && habits.restoresChat !== false;
    const view = mayReturn ? await this.waitFor(isBack, { within: 'reaction' }) : await this.settled();
    if (!isBack(view) && (!this.live.canLeave || view.replies.trim() === '')) model.startBlank();
    if (hasTurns) habits.restoresChat ||= model.open === chat;
    await this.judge.forgetErrors();
    await this.judge.judge();
    return model.open === chat;
  }

  /** For the runner: undoes what the play set up, and lets held replies end. Resolves to false if the chat stays busy. */
  async end(): Promise<boolean> {
    const { live } = this;
    for (const undo of this.undoings.reverse()) await undo();
    await this.judge.end();
    const isStreaming = (): boolean => live.mock.scripted().some(({ status }) => status === 'streaming');
    const isCalling = this.model.last?.answer.state === 'calling';
    if (isCalling && live.can('stop') && (await this.read()).busy) await live.do({ kind: 'stop' });
    return !(await this.waitFor(({ busy }) => !busy && !isStreaming())).busy;
  }
}

/** What tells a chat from all others: its tags, and where a long reply leaves no question on screen, that. */
function signsOf({ turns, shown = [], opener }: ModelChat): { text: string; others: string[] } {
  const [text, ...tags] = turns
    .filter(({ isAsked }) => isAsked)
    .map(({ answer }) => scenarioTag(answer.scenario.id));
  if (text === undefined) throw new PlayEnded({ skip: 'the chat has no message left to know it by' });
  return {
    text,
    others: [
      ...tags,
      ...(opener ? [scenarioTag(opener.scenario.id)] : []),
      ...(shown.some(({ kind }) => kind === 'question') ? [] : shown.map((mark) => mark.text)),
    ],
  };
}
