import type { Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import type { Interaction } from '../../core/scenario/scenario.ts';
import type { CrashWatcher } from './crash-watcher.ts';
import type { ProbeLink } from './probe-link.ts';
import type { ReplyWaiter } from './reply-waiter.ts';
import type { OpenSurface } from './surfaces/surface.ts';

export interface Streaming {
  readonly page: Page;
  readonly surface: OpenSurface;
  readonly probe: ProbeLink;
  readonly waiter: ReplyWaiter;
  readonly watcher: CrashWatcher;
}

const TYPED = 'and what about the tests for it';
/** A quick typist. */
const KEY_GAP_MS = 70;
const SCROLL_PX = 300;

/** What a user does while a reply streams. Each does nothing if the reply ends first. */
export const INTERACTIONS: Record<Interaction, (streaming: Streaming) => Promise<void>> = {
  async type({ page, surface, waiter, watcher }) {
    if ((await waiter.until('first-text')).done) return;
    // Some UIs disable their input meanwhile. Keys would then go to whatever has the focus, such as Stop.
    if (!(await watcher.guard('taking the focus', () => surface.focusInput()))) return;
    for (const key of TYPED) {
      await watcher.guard('taking a key press', () => page.keyboard.press(key));
      if ((await waiter.check('done', KEY_GAP_MS)).done) return;
    }
  },

  async 'scroll-up'({ page, surface, probe, waiter, watcher }) {
    if ((await waiter.until('overflow')).done) return;
    await watcher.guard('scrolling', async () => {
      const frame = await surface.frame();
      const point = await probe.call('pointOnReply');
      const box = frame === page.mainFrame() ? null : await frame.locator(':root').boundingBox();
      await page.mouse.move((box?.x ?? 0) + point.x, Math.max(0, box?.y ?? 0) + point.y);
      await page.mouse.wheel(0, -SCROLL_PX);
      await probe.call('anchorView');
    });
  },

  async stop({ surface, probe, waiter, watcher }) {
    const { pressStop } = surface;
    if (!pressStop) throw new ChatrigError('usage', 'The surface has no "stop" selector.');
    if ((await waiter.until('first-text')).done) return;
    await watcher.guard('taking the click on Stop', async () => {
      await probe.call('expectStop');
      await pressStop();
    });
  },
};
