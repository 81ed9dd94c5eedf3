import type { Frame, Locator, Page } from 'playwright';
import type { ControlLabels } from '../in-page/protocol.ts';
import { ask, askOfMatches } from '../reader-client.ts';
import type { ListedChats } from './surface.ts';

const MAX_LISTED = 6;
const MAX_NOTICE_LENGTH = 300;

/** `init` clicks what it finds, perhaps in an account that is logged in. */
export const HARMFUL = 'delete|remove|archive|share|export|log.?out|sign.?out|\\ball\\b|history|data\\b';

export const CONTROL_LABELS = {
  newChat: {
    fits: [
      '(new|start|create).?(a )?(chat|conversation|thread|session|task)',
      '^\\+?\\s*new$',
      '^\\W*(clear|reset|restart|start over)( (this |the )?(chat|conversation|thread|session))?$',
      'compose|square.?pen|^\\+$',
    ],
    never: `${HARMFUL}|project|folder|file|attach|upload|workspace|terminal|search|filter`,
  },
  send: {
    fits: ['send', 'submit', 'arrow.?up|paper.?plane|^ask\\b|^go$'],
    never: `${HARMFUL}|feedback|resend|invit|e.?mail`,
  },
  stop: {
    fits: [
      'stop',
      '^\\W*(cancel|abort|interrupt)(.?(generat\\w+|response|request|run|button))?$',
      'submit|send',
    ],
    never: `${HARMFUL}|record|dictat|feedback|subscri|server`,
  },
} satisfies Record<string, ControlLabels>;

/** The matches that a user can see. Playwright also takes transparent and off-screen ones for visible. */
export async function matchesOnScreen(frame: Frame, selector: string): Promise<Locator[]> {
  const all = frame.locator(`css=${selector}`).filter({ visible: true });
  const shown = await askOfMatches(frame, all, 'areOnScreen');
  return shown.flatMap((isShown, index) => (isShown ? all.nth(index) : []));
}

/** Those of the first frame that has any. */
export async function listedChats(
  frames: readonly Frame[],
  selector: string,
): Promise<ListedChats | undefined> {
  const list = await inSomeFrame(frames, async (frame) => {
    const all = frame.locator(`css=${selector}`).filter({ visible: true });
    const [shown, texts] = await Promise.all([askOfMatches(frame, all, 'areListed'), all.allTextContents()]);
    const places = shown.flatMap((isShown, index) => (isShown ? index : []));
    return places.length > 0 && { frame, all, places, titles: places.map((place) => texts[place] ?? '') };
  });
  return list?.found;
}

/** The first answer that a frame gives. One that is loading or has gone gives none. */
export async function inSomeFrame<T>(
  frames: readonly Frame[],
  find: (frame: Frame) => Promise<T | undefined | false>,
): Promise<{ frame: Frame; found: T } | undefined> {
  // A lazy frame that has not begun to load would never answer.
  for (const frame of frames.filter((each) => each.url() !== '')) {
    const found = await find(frame).catch(() => undefined);
    if (found) return { frame, found };
  }
  return undefined;
}

/** What an open dialog or an error banner says, on one line. */
export async function noticeOn(page: Page): Promise<string | undefined> {
  const notice = await inSomeFrame(page.frames(), async (frame) => (await ask(frame, 'notices')).trim());
  return notice?.found.replace(/\s+/g, ' ').slice(0, MAX_NOTICE_LENGTH);
}

export function listCandidates(candidates: readonly string[]): string {
  return candidates.length > 0
    ? `Candidates: ${candidates.slice(0, MAX_LISTED).join('  ')}`
    : 'Nothing on the page looks like it.';
}
