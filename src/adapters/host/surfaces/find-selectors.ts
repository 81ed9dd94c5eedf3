import { readFile } from 'node:fs/promises';
import type { Frame, Locator, Page } from 'playwright';
import { packagePath } from '../../system/package-path.ts';
import { type ControlLabels, FINDER_KEY, type SelectorFinder } from '../in-page/protocol.ts';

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

async function installFinder(frame: Frame): Promise<void> {
  if (await frame.evaluate((key) => key in globalThis, FINDER_KEY)) return;
  await frame.evaluate(await readFile(packagePath('dist/browser/selector-finder.js'), 'utf8'));
}

/** Asks the selector finder, which is put into the frame only when it is needed. */
export async function askFinder<Name extends Exclude<keyof SelectorFinder, 'areOnScreen'>>(
  frame: Frame,
  name: Name,
  ...args: Parameters<SelectorFinder[Name]>
): Promise<ReturnType<SelectorFinder[Name]>> {
  await installFinder(frame);
  return frame.evaluate(`${FINDER_KEY}.${name}(...${JSON.stringify(args)})`);
}

/** The matches that a user can see, or that are `listed` with such. Playwright also takes transparent and off-screen ones for visible. */
export async function matchesOnScreen(frame: Frame, selector: string, listed = false): Promise<Locator[]> {
  await installFinder(frame);
  const all = frame.locator(`css=${selector}`).filter({ visible: true });
  const shown = await all.evaluateAll(
    (elements, [key, isList]) =>
      (Reflect.get(globalThis, key) as SelectorFinder).areOnScreen(elements, isList),
    [FINDER_KEY, listed] as const,
  );
  return shown.flatMap((isShown, index) => (isShown ? all.nth(index) : []));
}

/** The first answer that a frame gives. One that is loading or has gone gives none. */
export async function inSomeFrame<T>(
  frames: readonly Frame[],
  ask: (frame: Frame) => Promise<T | undefined | false>,
): Promise<{ frame: Frame; found: T } | undefined> {
  // A lazy frame that has not begun to load would never answer.
  for (const frame of frames.filter((each) => each.url() !== '')) {
    const found = await ask(frame).catch(() => undefined);
    if (found) return { frame, found };
  }
  return undefined;
}

/** What an open dialog or an error banner says, on one line. */
export async function noticeOn(page: Page): Promise<string | undefined> {
  const notice = await inSomeFrame(page.frames(), async (frame) =>
    (await askFinder(frame, 'notices')).trim(),
  );
  return notice?.found.replace(/\s+/g, ' ').slice(0, MAX_NOTICE_LENGTH);
}

export function listCandidates(candidates: readonly string[]): string {
  return candidates.length > 0
    ? `Candidates: ${candidates.slice(0, MAX_LISTED).join('  ')}`
    : 'Nothing on the page looks like it.';
}
