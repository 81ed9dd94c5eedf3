import { readFile } from 'node:fs/promises';
import type { ElementHandle, Frame, Locator, Page } from 'playwright';
import { messageOf } from '../../core/errors.ts';
import type { Clock } from '../../core/ports/clock.ts';
import { packagePath } from '../system/package-path.ts';
import { READER_KEY } from './in-page/protocol.ts';
import type { Reader } from './in-page/reader.ts';

const CLOCK_ROUND_TRIPS = 8;
const offsets = new WeakMap<Frame, { readonly timeOrigin: number; readonly offsetMs: number }>();

/** Calls the reader in a frame, and first puts it there if need be. */
export async function ask<Name extends keyof Reader>(
  frame: Frame,
  name: Name,
  ...args: Parameters<Reader[Name]>
): Promise<Awaited<ReturnType<Reader[Name]>>> {
  const list = args.map((arg) => JSON.stringify(arg) ?? 'undefined').join();
  // As JSON both ways: Playwright's own serialiser is slow over thousands of frames, and runs in the page.
  const call = `globalThis.${READER_KEY} && (async () => JSON.stringify([await ${READER_KEY}.${name}(${list})]))()`;
  const json =
    (await frame.evaluate<string | undefined>(call)) ??
    (await frame.evaluate<string>(
      `${await readFile(packagePath('dist/browser/reader.js'), 'utf8')}\n${call}`,
    ));
  return JSON.parse(json)[0] ?? undefined;
}

/** The same for an element. */
export async function askForElement<
  Name extends 'hoverTarget' | 'controlOf' | 'menuOf' | 'newControl' | 'inNewDialog' | 'editorOf',
>(frame: Frame, name: Name, ...args: Parameters<Reader[Name]>): Promise<ElementHandle<Element> | undefined> {
  const list = args.map((arg) => JSON.stringify(arg) ?? 'undefined').join();
  return untraced(frame.page(), async () => {
    await ask(frame, 'now');
    return (await frame.evaluateHandle<Element>(`${READER_KEY}.${name}(${list})`)).asElement() ?? undefined;
  });
}

type OfElements =
  'areOnScreen' | 'areListed' | 'readMatches' | 'noteEntries' | 'notePressed' | 'kindSelector';

/** The same for what the reader tells of each match of a locator, or of one element. */
export async function askOfMatches<Name extends OfElements>(
  frame: Frame,
  all: Locator | ElementHandle<Element>,
  name: Name,
  more?: unknown,
): Promise<ReturnType<Reader[Name]>> {
  await ask(frame, 'now');
  const call = (found: Element | Element[], [key, member, arg]: readonly [string, string, unknown]) =>
    Reflect.get(globalThis, key)[member]([found].flat(), arg);
  const args = [READER_KEY, name, more] as const;
  return 'evaluateAll' in all ? all.evaluateAll(call, args) : all.evaluate(call, args);
}

/** Gives what turns a time of the frame's page into one on the clock. */
export async function pageTimesOn(clock: Clock, frame: Frame): Promise<(pageMs: number) => number> {
  const { timeOrigin } = await ask(frame, 'now');
  let known = offsets.get(frame);
  if (known?.timeOrigin !== timeOrigin) {
    // The quickest round trip bounds the error: the page read its clock somewhere within it.
    let best = { tookMs: Number.POSITIVE_INFINITY, offsetMs: 0 };
    for (let trip = 0; trip < CLOCK_ROUND_TRIPS; trip += 1) {
      const sentMs = clock.now();
      const { nowMs } = await ask(frame, 'now');
      const tookMs = clock.now() - sentMs;
      if (tookMs < best.tookMs) best = { tookMs, offsetMs: sentMs + tookMs / 2 - nowMs };
    }
    known = { timeOrigin, offsetMs: best.offsetMs };
    offsets.set(frame, known);
  }
  const { offsetMs } = known;
  return (pageMs) => pageMs + offsetMs;
}

/** Reads again if the page was replaced meanwhile, as a click may have led to another or closed a webview. */
export async function despiteLoads<Result>(read: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await read();
    } catch (error) {
      if (!/context was destroyed|frame was detached/i.test(messageOf(error))) throw error;
    }
  }
}

/**
 * Keeps calls out of the trace, which copies every frame's DOM before and after each. Playwright has no
 * public way, so a test looks into a trace. Without this one, steps are only slower.
 */
export function untraced<T>(page: Page, calls: () => Promise<T>): Promise<T> {
  const { _wrapApiCall } = page as { _wrapApiCall?(work: typeof calls, how: { internal: true }): Promise<T> };
  return _wrapApiCall ? _wrapApiCall.call(page, calls, { internal: true }) : calls();
}
