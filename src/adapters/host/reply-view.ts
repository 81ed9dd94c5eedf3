import type { Page } from 'playwright';
import type { ReplyView } from './instruments/transcript.ts';
import type { ProbeLink } from './probe-link.ts';
import type { OpenSurface } from './surfaces/surface.ts';

/** Turns the mouse wheel over the last reply, which also moves lists that do their own scrolling. */
export async function wheelOverReply(
  page: Page,
  surface: OpenSurface,
  probe: ProbeLink,
  distancePx: (viewHeightPx: number) => number,
): Promise<void> {
  const frame = await surface.frame();
  const { x, y, heightPx } = await probe.call('viewOfReply');
  const box = frame === page.mainFrame() ? null : await frame.locator(':root').boundingBox();
  await page.mouse.move((box?.x ?? 0) + x, Math.max(0, box?.y ?? 0) + y);
  await page.mouse.wheel(0, distancePx(heightPx));
}

export function replyView(page: Page, surface: OpenSurface, probe: () => Promise<ProbeLink>): ReplyView {
  return {
    read: async () => (await probe()).call('readReply'),
    scroll: async (screens) => wheelOverReply(page, surface, await probe(), (heightPx) => screens * heightPx),
  };
}
