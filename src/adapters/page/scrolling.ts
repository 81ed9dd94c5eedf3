import type { Frame } from 'playwright';
import type { ActionOf, ActionOutcome } from '../../core/ports/chat.ts';
import type { ChatPage } from './chat-actions.ts';
import type { PhraseSight, WheelTurn } from './in-page/phrase.ts';
import { ask } from './reader-client.ts';
import type { OpenSurface } from './surfaces/surface.ts';

const MAX_WHEEL_TURNS = 40;
const MAX_STUCK_TURNS = 4;
/** Smooth scrolling starts a few frames after the wheel. */
const STILL_FRAMES = 10;
/** Longer than text takes to fade in. */
const FADE_MS = 2_000;

/** Turns the mouse wheel over the last reply, which also moves lists that do their own scrolling. */
export async function wheelOverReply(
  surface: OpenSurface,
  distancePx: (viewHeightPx: number) => number,
): Promise<void> {
  const frame = await surface.frame();
  const { x, y, heightPx } = await ask(frame, 'viewOfReply', surface.selectors);
  await wheelAt(frame, { x, y, acrossPx: 0, downPx: distancePx(heightPx) });
}

export async function reveal(
  { app, surface, progress }: ChatPage,
  { text }: ActionOf<'reveal'>,
): Promise<ActionOutcome> {
  const hasFadedIn = progress.deadline(FADE_MS);
  let [before, stuckCount] = ['', 0];
  for (let count = 0; ; count += 1) {
    const sight = await sightAtRest(surface, text);
    if (sight && !sight.whyUnseen) return {};
    if (sight && JSON.stringify(sight) === before) stuckCount += 1;
    before = JSON.stringify(sight);
    const isHopeless = count >= MAX_WHEEL_TURNS || stuckCount >= MAX_STUCK_TURNS;
    if (isHopeless && hasFadedIn()) return { refusal: sight?.whyUnseen ?? 'it is not in the page' };
    // Each way is kept until it brings no change.
    const turn = sight?.turns[stuckCount % sight.turns.length];
    if (turn) await wheelAt(await surface.frame(), turn);
    // A list that keeps few rows has it further up.
    if (!sight) await wheelOverReply(surface, (heightPx) => -heightPx / 2);
    // What shows only under the pointer, such as a Copy button, covers nothing.
    if (sight?.whyUnseen?.includes('covered')) await app.page.mouse.move(0, 0);
  }
}

async function sightAtRest(surface: OpenSurface, phrase: string): Promise<PhraseSight | undefined> {
  const look = async (): Promise<PhraseSight | undefined> =>
    ask(await surface.frame(), 'sightOf', surface.selectors, phrase);
  let sight = await look();
  for (let still = 0; sight?.whyUnseen && still < STILL_FRAMES; ) {
    const now = await look();
    still = JSON.stringify(now) === JSON.stringify(sight) ? still + 1 : 0;
    sight = now;
  }
  return sight;
}

async function wheelAt(frame: Frame, { x, y, acrossPx, downPx }: WheelTurn): Promise<void> {
  const box = frame.parentFrame() && (await frame.locator(':root').boundingBox());
  await frame.page().mouse.move((box?.x ?? 0) + x, Math.max(0, box?.y ?? 0) + y);
  await frame.page().mouse.wheel(acrossPx, downPx);
}
