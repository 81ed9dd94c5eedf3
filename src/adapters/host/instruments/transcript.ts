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
/** So little new text may be a timer that has ticked. */
const MAX_LABEL_LENGTH = 30;
const MAX_SCROLLING_MS = 20_000;

/** Reads the whole reply. Where it is shorter than what was sent, the rest may be in rows that come by scrolling. */
export function transcriptInstrument(view: ReplyView): Instrument<Transcript> {
  return async () => ({
    async finish({ replyLength }) {
      const atRest = await view.read();
      if (normalizeText(atRest).length >= replyLength) return { views: [atRest] };
      const views = [atRest];
      // The user may have scrolled up.
      await view.scroll(TO_THE_END);
      const deadlineMs = performance.now() + MAX_SCROLLING_MS;
      for (let unchanged = 0; unchanged <= MAX_STEPS_UNCHANGED && performance.now() < deadlineMs; ) {
        const text = await view.read();
        const known = new Set(views.at(-1)?.split('\n'));
        const added = text
          .split('\n')
          .filter((line) => !known.has(line))
          .join('');
        if (text !== views.at(-1)) views.push(text);
        unchanged = added.length > MAX_LABEL_LENGTH ? 0 : unchanged + 1;
        await view.scroll(-STEP_SCREENS);
      }
      await view.scroll(TO_THE_END);
      return { views };
    },
  });
}
