import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame, Locator, Page } from 'playwright';
import type { UiElement, UiTree } from '../../../core/ports/ui.ts';
import { ask } from '../reader-client.ts';
import type { OpenSurface } from '../surfaces/surface.ts';
import { elementsOf, type PageDetails } from './aria-tree.ts';
import { readEditors } from './monaco-editors.ts';
import { matchesIn, type SelectorMatch } from './selector-matches.ts';

/** A frame that has not begun to load never answers. One that has answered before is only slow. */
const OTHER_FRAME_MS = { unknown: 1_000, known: 10_000 };

/** Reads a page and its frames into a snapshot, and finds the elements of the newest one again. */
export class TreeReader {
  readonly #page: Page;
  readonly #surface: OpenSurface;
  readonly #matched = new Map<string, Locator>();
  readonly #known = new WeakSet<Frame>();

  constructor(page: Page, surface: OpenSurface) {
    this.#page = page;
    this.#surface = surface;
  }

  locate(ref: string): Locator {
    return this.#matched.get(ref) ?? this.#page.getByRef(ref);
  }

  async read(selectors: readonly string[]): Promise<UiTree> {
    const chatFrame = await this.#surface.shownFrame();
    const frames = this.#page.frames().filter((frame) => frame.url() !== '' || frame === chatFrame);
    const inEachFrame = <T>(read: (frame: Frame) => Promise<T>): Promise<(T | undefined)[]> =>
      Promise.all(
        frames.map((frame) =>
          frame === chatFrame || !frame.parentFrame() ? read(frame) : this.#askOther(frame, read),
        ),
      );
    try {
      const answering = await inEachFrame((frame) => ask(frame, 'hideTransparentWords').then(() => frame));
      // Before the whole tree, as Playwright knows only the refs of its last snapshot.
      const matched = await matchAll(
        selectors,
        answering.filter((frame) => frame !== undefined),
      );
      const tree = await this.#page.ariaSnapshotJSON({ mode: 'ai', boxes: true });
      const read = await inEachFrame((frame) => ask(frame, 'readDetails'));
      const details: PageDetails = {
        concealed: read.flatMap((some) => some?.concealed ?? []),
        controls: read.flatMap((some) => some?.controls ?? []),
        editors: await this.#page.evaluate(readEditors),
      };
      this.#matched.clear();
      const matches = matched.map(
        ([selector, all]) =>
          [selector, all?.map((match) => this.#elementOf(match, details)) ?? null] as const,
      );
      return { elements: elementsOf(tree, details), matches: new Map(matches) };
    } finally {
      await inEachFrame((frame) => ask(frame, 'unhideWords').catch(() => {}));
    }
  }

  #askOther<T>(frame: Frame, read: (frame: Frame) => Promise<T>): Promise<T | undefined> {
    const waitMs = OTHER_FRAME_MS[this.#known.has(frame) ? 'known' : 'unknown'];
    const answer = read(frame).finally(() => this.#known.add(frame));
    return Promise.race([answer.catch(() => undefined), sleep(waitMs, undefined, { ref: false })]);
  }

  #elementOf({ locator, tree, isTransparent, isDisabled }: SelectorMatch, details: PageDetails): UiElement {
    const ref = `match${this.#matched.size}`;
    this.#matched.set(ref, locator);
    const [only, ...others] = elementsOf(tree, { ...details, editors: [] });
    // A wrapper around one control stands for that control.
    const isOne = only && others.length === 0 && only.role !== 'text';
    const element = isOne ? only : { role: 'generic', children: only && [only, ...others] };
    return { ...element, ref, transparent: isTransparent, disabled: isDisabled || (isOne && only.disabled) };
  }
}

async function matchAll(
  selectors: readonly string[],
  frames: readonly Frame[],
): Promise<[selector: string, matches: SelectorMatch[] | null][]> {
  const matched: [string, SelectorMatch[] | null][] = [];
  const shown = selectors.length === 0 ? [] : await Promise.all(frames.map(isShown));
  for (const selector of selectors) {
    const found = await Promise.all(
      frames.filter((_, at) => shown[at]).map((frame) => matchesIn(frame, selector)),
    );
    matched.push([selector, found.includes(null) ? null : found.flatMap((some) => some ?? [])]);
  }
  return matched;
}

/** A webview that is hidden but retained still lays its page out. */
async function isShown(frame: Frame): Promise<boolean> {
  const parent = frame.parentFrame();
  if (!parent) return true;
  const element = await frame.frameElement().catch(() => undefined);
  const isVisible = await element?.isVisible().finally(() => element.dispose());
  return isVisible === true && isShown(parent);
}
