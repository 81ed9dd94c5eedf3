// Works the controls of a message or of a listed chat, which may need a hover, a menu or a dialog.
import type { Dialog, ElementHandle } from 'playwright';
import type { ActionOf, ActionOutcome } from '../../core/ports/chat.ts';
import type { ChatPage } from './chat-actions.ts';
import type { ControlLabels, ControlQuery, Owner } from './in-page/protocol.ts';
import { findChat } from './open-chat.ts';
import { ask, askForElement, askOfMatches } from './reader-client.ts';
import type { MessageControl } from './surfaces/surface.ts';

type Control = ElementHandle<Element>;

const MAX_MENUS = 2;
const MAX_CLICKS = 3;
/** A control that the pointer brings up is there within a few frames, and so is a dialog. */
const AT_ONCE_MS = 250;
const CANCELS = 'cancel|close|discard|\\bno\\b|keep|undo';
const RETRY: ControlLabels = { fits: ['retry|try.?again|resend'], never: 'connect' };
const SAVE: ControlLabels = {
  fits: ['send|submit', 'save|update|confirm|apply|check|done|^ok$'],
  never: `${CANCELS}|copy`,
};
const CONFIRM: ControlLabels = {
  fits: ['delete|remove', 'confirm|continue|^yes|^ok$'],
  never: `${CANCELS}|\\ball\\b`,
};
/** Delete may ask whether this chat is meant, but no more than that is agreed to. */
const ASKS_TOO_MUCH = /\b(?:chats|conversations|threads|sessions|everything|account|project|workspace)\b/i;

const lacks = (name: string, owner: Owner): ActionOutcome => ({
  refusal: `the ${owner.kind === 'entry' ? 'chat' : owner.kind} has no control for ${name} now`,
});

async function hover({ surface, progress }: ChatPage, owner: Owner): Promise<void> {
  if (owner.kind === 'call') return;
  const target = await askForElement(await surface.frame(), 'hoverTarget', surface.selectors, owner);
  // What is drawn anew meanwhile is hovered at the next look.
  await target?.hover({ timeout: progress.ms('reaction'), force: true }).catch(() => {});
}

/** Resolves to false if the owner has no such menu. */
async function openMenu(chat: ChatPage, owner: Owner, index: number): Promise<boolean> {
  const frame = await chat.surface.frame();
  const opener = await askForElement(frame, 'menuOf', chat.surface.selectors, owner, index);
  if (!opener) return false;
  await ask(frame, 'noteControls');
  return opener.click({ timeout: chat.progress.ms('reaction') }).then(
    () => true,
    () => false,
  );
}

/** Brings the owner's control up, with the pointer or from a menu. One that is not sure to be there gets less time. */
export async function bringUp(
  chat: ChatPage,
  owner: Owner,
  query: ControlQuery,
): Promise<Control | undefined> {
  const { app, surface, progress } = chat;
  const underPointer = async (): Promise<Control | undefined> => {
    await hover(chat, owner);
    return askForElement(await surface.frame(), 'controlOf', surface.selectors, owner, query);
  };
  const control = await progress.until(AT_ONCE_MS, underPointer);
  if (control) return control;
  for (
    let index = 0;
    owner.kind !== 'call' && index < MAX_MENUS && (await openMenu(chat, owner, index));
    index += 1
  ) {
    const item = await progress.until('drawing', async () =>
      askForElement(await surface.frame(), 'newControl', query),
    );
    if (item) return item;
    await app.page.keyboard.press('Escape');
    await hover(chat, owner);
  }
  return typeof query === 'string' ? progress.until('reaction', underPointer) : undefined;
}

/** Resolves to false if there is no such control. */
async function press(chat: ChatPage, owner: Owner, query: ControlQuery | undefined): Promise<boolean> {
  for (let count = 1; query !== undefined; count += 1) {
    const control = await bringUp(chat, owner, query);
    if (!control) break;
    const frame = await chat.surface.frame();
    await Promise.all([
      askOfMatches(frame, control, 'notePressed'),
      ask(frame, 'noteControls'),
      ask(frame, 'forgetSubmit'),
    ]);
    try {
      await control.click({ timeout: chat.progress.ms('reaction') });
      return true;
    } catch (error) {
      // A message that streams may be drawn anew under the pointer.
      if (count === MAX_CLICKS) throw error;
    }
  }
  return false;
}

export async function pressControl(
  chat: ChatPage,
  name: MessageControl,
  owner: Owner,
): Promise<ActionOutcome> {
  return (await press(chat, owner, chat.surface.controls[name])) ? {} : lacks(name, owner);
}

export async function retry(chat: ChatPage): Promise<ActionOutcome> {
  const owner = { kind: 'turn' } as const;
  return (await press(chat, owner, RETRY)) ? {} : pressControl(chat, 'regenerate', owner);
}

export async function copy(
  chat: ChatPage,
  { kind, text }: ActionOf<'copy' | 'copy-code'>,
): Promise<ActionOutcome> {
  const frame = await chat.surface.frame();
  await ask(frame, 'noteCopies');
  try {
    const outcome = await (kind === 'copy'
      ? pressControl(chat, 'copy', { kind: 'reply', text })
      : pressControl(chat, 'copyCode', { kind: 'code', text }));
    return outcome.refusal
      ? outcome
      : { copied: await chat.progress.until('reaction', async () => (await ask(frame, 'noted')).at(-1)) };
  } finally {
    await ask(frame, 'endProbes');
  }
}

/** The question is edited in its place, in the main box, or in a prompt of the browser's. */
export async function edit(chat: ChatPage, { text, newText }: ActionOf<'edit'>): Promise<ActionOutcome> {
  const { app, surface, progress } = chat;
  const { keyboard } = app.page;
  let wasPrompted = false;
  const agree = (dialog: Dialog): boolean => {
    wasPrompted ||= dialog.type() === 'prompt';
    return true;
  };
  return answering(chat, agree, newText, async () => {
    const outcome = await pressControl(chat, 'edit', { kind: 'question', text });
    if (outcome.refusal) return outcome;
    const frame = await surface.frame();
    const editor = await progress.until(
      'reaction',
      async () => wasPrompted || askForElement(frame, 'editorOf', text),
    );
    if (typeof editor !== 'object')
      return editor ? {} : { refusal: 'Edit opens no box with the question in it' };
    await editor.click({ timeout: progress.ms('control') });
    await keyboard.press('ControlOrMeta+A');
    await keyboard.insertText(newText);
    const isMainBox = (await ask(frame, 'readChat', surface.selectors, [])).draft.includes(newText);
    const save = isMainBox
      ? undefined
      : await progress.until(AT_ONCE_MS, () => askForElement(frame, 'newControl', SAVE));
    await ask(frame, 'noteControls');
    await (save?.click({ timeout: progress.ms('control') }) ??
      (isMainBox ? surface.submit() : keyboard.press('Enter')));
    await confirmIfAsked(chat, async () => !(await askForElement(frame, 'editorOf', newText)));
    return {};
  });
}

export async function deleteChat(chat: ChatPage, action: ActionOf<'delete-chat'>): Promise<ActionOutcome> {
  const { surface, progress } = chat;
  const entry = await findChat(chat, { ...action, kind: 'open-chat', isElsewhere: true });
  if (!entry) return { refusal: 'the chat is not in the list' };
  const deleting = async (): Promise<ActionOutcome> => {
    const list = await surface.chatList?.entries();
    // A list that has changed its order may have another chat in that place, which is not chatrig's to delete.
    if (!list || list.titles[entry.index] !== entry.title)
      return { refusal: 'the list of chats changes its order when one is opened' };
    const count = await list.all.count();
    await askOfMatches(list.frame, list.all, 'noteEntries', list.places[entry.index]);
    const outcome = await pressControl(
      { ...chat, surface: { ...surface, frame: async () => list.frame } },
      'deleteChat',
      { kind: 'entry' },
    );
    // A list that closes for the dialog has not lost just one.
    const isGone = async (): Promise<boolean> => (await list.all.count()) === count - 1;
    return outcome.refusal ? outcome : confirmIfAsked(chat, isGone);
  };
  const isThisChat = (dialog: Dialog): boolean => !ASKS_TOO_MUCH.test(dialog.message());
  return progress.guard('deleting a chat', () => answering(chat, isThisChat, undefined, deleting), 'action');
}

async function confirmIfAsked(
  { app, surface, progress }: ChatPage,
  isDone: () => Promise<boolean>,
): Promise<ActionOutcome> {
  const frame = await surface.frame();
  const question = await progress.until('reaction', async () => (await ask(frame, 'newDialog')) ?? isDone());
  if (typeof question !== 'string') return {};
  const button = ASKS_TOO_MUCH.test(question)
    ? undefined
    : await progress.until('drawing', () => askForElement(frame, 'inNewDialog', CONFIRM));
  await (button?.click({ timeout: progress.ms('control') }) ?? app.page.keyboard.press('Escape'));
  if (!button) return { refusal: `chatrig does not agree to "${question.trim().slice(0, 80)}"` };
  await progress.until('reaction', isDone);
  return {};
}

/** Answers the browser's own dialogs meanwhile. */
async function answering<T>(
  { app }: ChatPage,
  agrees: (dialog: Dialog) => boolean,
  text: string | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const answer = (dialog: Dialog): void =>
    void (agrees(dialog) ? dialog.accept(text) : dialog.dismiss()).catch(() => {});
  app.page.prependListener('dialog', answer);
  return work().finally(() => app.page.off('dialog', answer));
}

export async function tryMenu(chat: ChatPage, { text }: ActionOf<'try-menu'>): Promise<ActionOutcome> {
  const { app, surface, progress } = chat;
  const [owner, frame] = [{ kind: 'reply', text } as const, await surface.frame()];
  if (!(await progress.until('drawing', () => hover(chat, owner).then(() => openMenu(chat, owner, 0)))))
    return lacks('a menu', owner);
  const item = (): Promise<Control | undefined> => askForElement(frame, 'newControl');
  const box = await (await progress.until('drawing', item))?.boundingBox();
  if (box) await app.page.mouse.move(box.x + box.width / 2, box.y + box.height / 2, { steps: 5 });
  const stayedOpen = Boolean(box) && !(await progress.until(2 * AT_ONCE_MS, async () => !(await item())));
  if (stayedOpen) await app.page.keyboard.press('Escape');
  return { stayedOpen };
}
