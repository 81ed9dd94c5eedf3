import type { Instrument, Transcript } from '../../../core/ports/instruments.ts';
import { normalizeText } from '../../../core/text/normalize-text.ts';
import { ask } from '../reader-client.ts';
import { wheelOverReply } from '../scrolling.ts';
import type { OpenSurface } from '../surfaces/surface.ts';

const STEP_SCREENS = 0.7;
const TO_THE_END = 1_000;
/** A list keeps some rows beyond its view, so a step or two may bring no new ones. */
const MAX_STEPS_UNCHANGED = 3;
/** So little new text may be a timer that has ticked. */
const MAX_LABEL_LENGTH = 30;
const MAX_SCROLLING_MS = 20_000;

/** Reads the whole reply. Where it is shorter than what was sent, the rest may be in rows that come by scrolling. */
export function transcriptInstrument(surface: OpenSurface): Instrument<Transcript> {
  const read = async (): Promise<string> => ask(await surface.frame(), 'readReply', surface.selectors);
  const scroll = (screens: number): Promise<void> =>
    wheelOverReply(surface, (heightPx) => screens * heightPx);
  return async () => ({
    async finish({ replyLength }) {
      const atRest = await read();
      if (normalizeText(atRest).length >= replyLength) return { views: [atRest] };
      const views = [atRest];
      // The user may have scrolled up.
      await scroll(TO_THE_END);
      const deadlineMs = performance.now() + MAX_SCROLLING_MS;
      for (let unchanged = 0; unchanged <= MAX_STEPS_UNCHANGED && performance.now() < deadlineMs; ) {
        const text = await read();
        const known = new Set(views.at(-1)?.split('\n'));
        const added = text
          .split('\n')
          .filter((line) => !known.has(line))
          .join('');
        if (text !== views.at(-1)) views.push(text);
        unchanged = added.length > MAX_LABEL_LENGTH ? 0 : unchanged + 1;
        await scroll(-STEP_SCREENS);
      }
      await scroll(TO_THE_END);
      return { views };
    },
  });
}
