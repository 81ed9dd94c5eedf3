// chatrig never clears a conversation that it did not write.
import type { Frame, Locator } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import { ask } from '../reader-client.ts';
import { outwardsFrom } from './controls.ts';
import { CONTROL_LABELS, HARMFUL, inSomeFrame, listedChats } from './find-selectors.ts';

const CLEARS = /clear|reset|restart|start.?over|delete|discard|erase|wipe|trash/i;
const LIST_OF_CHATS =
  /(?:chat|conversation|thread|session)(?:s|.?(?:list|item|entry|link|row))|history|sidebar|^(?:nav|aside) /i;
const NO_ENTRY = [
  HARMFUL,
  ...CONTROL_LABELS.newChat.fits,
  '^(?:home|about|help|settings|docs|log.?in|sign.?in)$',
];
const QUOTED_LENGTH = 60;

/** Whether the open chat outlives a click on this control: it says nothing of clearing, and the app lists its chats. */
export async function keepsOpenChat(control: Locator, frame: Frame, chatList?: string): Promise<boolean> {
  const label = await control.evaluate((element) =>
    [
      element.textContent,
      ...['aria-label', 'title', 'id', 'value'].map((name) => element.getAttribute(name)),
    ].join(),
  );
  const hasList = async (each: Frame): Promise<boolean> =>
    chatList === undefined
      ? (await ask(each, 'entries', NO_ENTRY.join('|'))).some(([selector]) => LIST_OF_CHATS.test(selector))
      : (await listedChats([each], chatList)) !== undefined;
  return !CLEARS.test(label) && (await inSomeFrame(outwardsFrom(frame), hasList)) !== undefined;
}

export function wouldErase(message: string, newChat: string): ChatrigError {
  const quoted = message.replace(/\s+/g, ' ').trim().slice(0, QUOTED_LENGTH);
  return new ChatrigError(
    'usage',
    `The open chat has a message that chatrig did not write ("${quoted}"), and a click on ${newChat} might erase it.`,
    {
      hint: 'Nothing was erased. Start the app with no stored chat, as with a test account or an empty database, or have "surface.setup" open an empty one.',
    },
  );
}
