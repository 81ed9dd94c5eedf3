import type { Frame, Locator } from 'playwright';
import { ask, askOfMatches } from '../reader-client.ts';
import { ATTEMPT_MS } from './reach-element.ts';

export interface SelectorMatch {
  readonly isTransparent: boolean;
  readonly isDisabled: boolean;
  /** It is reached by this, as an element with no role may have no ref of Playwright's. */
  readonly locator: Locator;
  /** Its part of the accessibility snapshot. */
  readonly tree: unknown;
}

/** The matches in one frame that can be seen or pointed at. Null if the selector is not plain CSS. */
export async function matchesIn(frame: Frame, selector: string): Promise<SelectorMatch[] | null> {
  if (!(await ask(frame, 'isCss', selector))) return null;
  const all = frame.locator(`css=${selector}`);
  const states = await askOfMatches(frame, all, 'readMatches');
  const matches: SelectorMatch[] = [];
  for (const [index, state] of states.entries()) {
    if (!state) continue;
    const locator = all.nth(index);
    // It may have gone since.
    const tree = await locator
      .ariaSnapshotJSON({ mode: 'ai', boxes: true, timeout: ATTEMPT_MS })
      .catch(() => undefined);
    if (tree) matches.push({ ...state, locator, tree });
  }
  return matches;
}
