import type { Instrument, Transcript } from '../../../core/ports/instruments.ts';
import { normalizeText } from '../../../core/text/normalize-text.ts';

/** The last reply on screen, as a reader has it. */
export interface ReplyView {
  /** Once the view has stopped moving. */
  read(): Promise<string>;
  /** Turns the wheel over the reply, by this many times the height of its view. Negative is up. */
  scroll(screens: number): Promise<void>;
}

const STEP_SCREENS = 0.7;
const TO_THE_END = 1_000;
/** A list keeps some rows beyond its view, so a step or two may bring no new ones. */
const MAX_STEPS_UNCHANGED = 3;
const MAX_STEPS = 500;

/** Reads the whole reply. Where it is shorter than what was sent, the rest may be in rows that come by scrolling. */
export function transcriptInstrument(view: ReplyView): Instrument<Transcript> {
  return async () => ({
    async finish({ replyLength }) {
      const atRest = await view.read();
      if (normalizeText(atRest).length >= replyLength) return { views: [atRest] };
      const views = [atRest];
      // The user may have scrolled up.
      await view.scroll(TO_THE_END);
      for (let step = 0, unchanged = 0; step < MAX_STEPS && unchanged <= MAX_STEPS_UNCHANGED; step += 1) {
        const text = await view.read();
        unchanged = text === views.at(-1) ? unchanged + 1 : 0;
        if (unchanged === 0) views.push(text);
        await view.scroll(-STEP_SCREENS);
      }
      await view.scroll(TO_THE_END);
      return { views };
    },
  });
}
