import type { Frame, Locator } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { Progress } from '../../../core/progress.ts';
import { ask } from '../reader-client.ts';
import { CONTROL_LABELS, inSomeFrame, listCandidates, matchesOnScreen } from './find-selectors.ts';

export type ControlKey = 'input' | keyof typeof CONTROL_LABELS;

/** The chat's frame, and then those around it, which may hold its New Chat control and its list. */
export function outwardsFrom(frame: Frame): Frame[] {
  const parent = frame.parentFrame();
  return [frame, ...(parent ? outwardsFrom(parent) : [])];
}

/** The first match on screen, or else one that may only show under the pointer. */
export async function findControl(frames: readonly Frame[], selector: string): Promise<Locator | undefined> {
  const control = await inSomeFrame(frames, async (frame) => {
    const all = frame.locator(`css=${selector}`).filter({ visible: true });
    const count = await all.count();
    if (count < 2) return count === 1 && all.first();
    return (await matchesOnScreen(frame, selector))[0] ?? all.first();
  });
  return control?.found;
}

/** The chat's frame may be replaced meanwhile, as when a webview leaves its welcome screen. */
export async function waitForControl(
  place: { frame(): Promise<Frame> },
  key: ControlKey,
  selector: string,
  progress: Progress,
): Promise<Locator> {
  const control = await progress.until('control', async () =>
    findControl(outwardsFrom(await place.frame()), selector),
  );
  if (control) return control;
  const frame = await place.frame();
  const candidates = await (key === 'input'
    ? ask(frame, 'inputs').then((inputs) => inputs.map((each) => each.selector))
    : ask(frame, 'buttons', CONTROL_LABELS[key]));
  throw new ChatrigError('host', `surface.${key} "${selector}" matches nothing visible.`, {
    hint: listCandidates(candidates),
  });
}

/** Under the pointer, an entry may show a button that closes it, and in a narrow one that lies in the middle. */
export async function clickEntry(entry: Locator, timeout: number): Promise<void> {
  await entry.hover({ timeout });
  const position = await entry.evaluate((element) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    const hitAt = (x: number): Element | undefined => {
      const hit = (element.getRootNode() as Document).elementFromPoint(left + x, top + height / 2);
      const button = hit?.closest('button, [role=button]');
      // An icon's button has no text, where the entry's own has its title.
      const isIcon = button && !button.contains(element) && button.textContent.trim().length < 2;
      return hit && element.contains(hit) && !isIcon ? hit : undefined;
    };
    const places = [width / 2, ...Array.from({ length: width }, (_item, x) => x + 0.5)];
    const x = hitAt(width / 2)
      ? width / 2
      : (places.find((at) => hitAt(at)?.closest('a, button')) ?? places.find(hitAt));
    return x === undefined ? undefined : { x, y: height / 2 };
  });
  await entry.click({ timeout, position });
}
