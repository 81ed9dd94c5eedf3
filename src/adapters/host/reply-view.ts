import type { Frame, Page } from 'playwright';
import type { WheelTurn } from './in-page/protocol.ts';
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
  const { x, y, heightPx } = await probe.call('viewOfReply');
  await wheelAt(page, await surface.frame(), { x, y, acrossPx: 0, downPx: distancePx(heightPx) });
}

export async function wheelAt(
  page: Page,
  frame: Frame,
  { x, y, acrossPx, downPx }: WheelTurn,
): Promise<void> {
  const box = frame === page.mainFrame() ? null : await frame.locator(':root').boundingBox();
  await page.mouse.move((box?.x ?? 0) + x, Math.max(0, box?.y ?? 0) + y);
  await page.mouse.wheel(acrossPx, downPx);
}

export function replyView(page: Page, surface: OpenSurface, probe: () => Promise<ProbeLink>): ReplyView {
  return {
    read: async () => (await probe()).call('readReply'),
    scroll: async (screens) => wheelOverReply(page, surface, await probe(), (heightPx) => screens * heightPx),
  };
}
