import type { Frame, Locator } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import { askFinder, CONTROL_LABELS, inSomeFrame, listCandidates, matchesOnScreen } from './find-selectors.ts';
import { until } from './until.ts';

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

export async function waitForControl(
  frame: Frame,
  key: ControlKey,
  selector: string,
  withinMs: number,
): Promise<Locator> {
  const control = await until(withinMs, () => findControl(outwardsFrom(frame), selector));
  if (control) return control;
  const candidates = await (key === 'input'
    ? askFinder(frame, 'inputs').then((inputs) => inputs.map((each) => each.selector))
    : askFinder(frame, 'buttons', CONTROL_LABELS[key]));
  throw new ChatrigError('host', `surface.${key} "${selector}" matches nothing visible.`, {
    hint: listCandidates(candidates),
  });
}

export function textInBox(input: Locator): Promise<string> {
  return input
    .evaluateAll((all) => all.map((box) => ('value' in box ? box.value : box.textContent)))
    .then((texts) => texts.join());
}

export async function typeInto(input: Locator, message: string, timeout: number): Promise<void> {
  await input.click({ timeout });
  await input.page().keyboard.press('ControlOrMeta+A');
  await input.page().keyboard.insertText(message);
}
