// Each of these resolves to what is in the way, if anything is.
import { stripVTControlCharacters } from 'node:util';
import type { Locator } from 'playwright';
import { hasWords } from '../../../core/e2e/labels.ts';
import { messageOf } from '../../../core/errors.ts';
import type { TextTarget } from '../../../core/ports/ui.ts';
import { type OwnText, readOwnTexts } from './own-texts.ts';

/** Short, as the caller looks again and tries the element that has taken its place. */
export const ATTEMPT_MS = 2_000;

export async function focus(element: Locator): Promise<string | undefined> {
  try {
    await element.focus({ timeout: ATTEMPT_MS });
    const hasIt = await element.evaluate((node) => node.matches(':focus-within'), undefined, {
      timeout: ATTEMPT_MS,
    });
    return hasIt ? undefined : 'it does not take the focus';
  } catch (error) {
    return refusalIn(error);
  }
}

export async function pointAt(element: Locator, text: TextTarget | undefined): Promise<string | undefined> {
  try {
    const label = await element.evaluateHandle(drawingLabelOf, undefined, { timeout: ATTEMPT_MS });
    const position = text && (await positionOf(text, element));
    await (label.asElement() ?? element)
      .hover({ position, timeout: ATTEMPT_MS })
      .finally(() => label.dispose());
    return undefined;
  } catch (error) {
    // What is in front may be the tooltip of where the pointer still rests.
    await element.page().mouse.move(0, 0);
    return refusalIn(error);
  }
}

/** Runs in the page. A page that draws its own check box hides the real one, and a user clicks the label. */
function drawingLabelOf(element: Element): Element | undefined {
  if (!element.matches('input[type=checkbox], input[type=radio]')) return undefined;
  const { x, y, width, height } = element.getBoundingClientRect();
  const hit = (element.getRootNode() as Document).elementFromPoint(x + width / 2, y + height / 2);
  return hit === element ? undefined : (element as HTMLInputElement).labels?.[0];
}

export async function selectOption(element: Locator, name: string): Promise<string | undefined> {
  try {
    await element.selectOption({ label: name }, { timeout: ATTEMPT_MS });
    return undefined;
  } catch (error) {
    return refusalIn(error);
  }
}

async function positionOf(
  { words, earlierCount }: TextTarget,
  element: Locator,
): Promise<OwnText['position'] | undefined> {
  const pieces = await element.evaluate(readOwnTexts, undefined, { timeout: ATTEMPT_MS });
  const piece = pieces.filter((texts) => hasWords(texts.map(({ text }) => text).join(''), words))[
    earlierCount
  ];
  // Markup may cut the words into several texts.
  const found =
    piece?.find(({ text }) => hasWords(text, words)) ?? piece?.find(({ text }) => hasWords(words, text));
  return found?.position;
}

function refusalIn(error: unknown): string {
  const log = stripVTControlCharacters(messageOf(error));
  const cover = /(<[^\n]{1,120}?>)[^\n]* intercepts pointer events/.exec(log)?.[1];
  if (cover) return `${cover} is in front of it`;
  const states = [...log.matchAll(/element is (not \w+|outside of the viewport)/g)];
  const state = states.at(-1)?.[1];
  if (state) return state === 'not attached' ? 'it is gone' : `it is ${state}`;
  const [reason = '', ...steps] = log.trim().split('\n');
  if (!/Timeout \d+ms exceeded/.test(reason)) return reason.replace(/^\w+\.\w+: /, '').replace(/\.$/, '');
  const last = steps.at(-1)?.replace(/^[\s-]+/, '');
  return last && log.includes('locator resolved') ? `it timed out at "${last}"` : 'it is gone';
}
