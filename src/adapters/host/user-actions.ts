import type { Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import type { PageEvents } from '../../core/ports/instruments.ts';
import { DEFAULT_AFTER_LETTERS, type UserAction } from '../../core/scenario/user-actions.ts';
import type { CrashWatcher } from './crash-watcher.ts';
import type { ProbeLink } from './probe-link.ts';
import { wheelOverReply } from './reply-view.ts';
import type { ReplyWaiter } from './reply-waiter.ts';
import type { OpenSurface } from './surfaces/surface.ts';

export interface Streaming {
  readonly page: Page;
  readonly surface: OpenSurface;
  readonly probe: ProbeLink;
  readonly waiter: ReplyWaiter;
  readonly watcher: CrashWatcher;
}

/** What only the harness knows of how an action went. */
type Noted = Pick<PageEvents, 'inputWasLocked' | 'plannedActions'>;

const TYPED = 'and what about the tests for it';
/** A quick typist. */
const KEY_GAP_MS = 70;
const SCROLL_PX = 300;
/** How much more of the reply than the user scrolls must have left the top of the window. */
const SPARE_PX = 100;

/** Takes each action when the reply has come far enough, until the reply is done. */
export async function takeActions(actions: readonly UserAction[], streaming: Streaming): Promise<Noted> {
  const noted: Noted = { plannedActions: actions.map(({ kind }) => kind) };
  for (const action of actions) {
    if ((await streaming.waiter.until({ letters: action.afterLetters ?? DEFAULT_AFTER_LETTERS })).done) break;
    if (action.kind === 'type') Object.assign(noted, await type(action.text ?? TYPED, streaming));
    else if (action.kind === 'scroll-up') await scrollUp(action.px ?? SCROLL_PX, streaming);
    else await stop(streaming);
  }
  return noted;
}

async function type(text: string, { page, surface, waiter, watcher }: Streaming): Promise<Noted> {
  // Some UIs disable their input meanwhile. Keys would then go to whatever has the focus, such as Stop.
  if (!(await watcher.guard('taking the focus', () => surface.focusInput()))) return { inputWasLocked: true };
  for (const character of text) {
    await watcher.guard('taking a key press', () => page.keyboard.type(character));
    if ((await waiter.check('done', KEY_GAP_MS)).done) break;
  }
  return {};
}

async function scrollUp(px: number, { page, surface, probe, waiter, watcher }: Streaming): Promise<void> {
  if ((await waiter.until({ overflowPx: px + SPARE_PX })).done) return;
  await watcher.guard('scrolling', async () => {
    await wheelOverReply(page, surface, probe, () => -px);
    await probe.call('anchorView');
  });
}

async function stop({ surface: { pressStop }, probe, watcher }: Streaming): Promise<void> {
  if (!pressStop) throw new ChatrigError('usage', 'The surface has no "stop" selector.');
  await watcher.guard('taking the click on Stop', async () => {
    await probe.call('expectStop');
    await pressStop();
  });
}
