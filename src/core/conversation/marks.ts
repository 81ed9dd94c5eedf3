import type { Scenario } from '../scenario/scenario.ts';
import { normalizeText } from '../text/normalize-text.ts';

/** A few plain words by which a message is known, on screen and in a request. */
export interface Mark {
  /** `aside`: text before a tool call, which a chat may fold away. */
  readonly kind: 'question' | 'opening' | 'ending' | 'aside' | 'thinking';
  readonly text: string;
  /** As `normalizeText` gives it. */
  readonly letters: string;
}

const MIN_LETTERS = 10;
// Words that no renderer takes for markup, and that have no label or line number among them.
const OPENING = /^[#\s]*((?:[a-z]+ ){1,3}[a-z]+)\b(?![\w{_])/i;
const ENDING = /(?:^|\s)((?:[a-z]+ ){1,3}[a-z]+)[.!]?\s*$/i;

export const markOf = (kind: Mark['kind'], text: string): Mark => ({
  kind,
  text,
  letters: normalizeText(text),
});

/** Those of a script's replies, in the order of the screen. */
export function replyMarksOf({ turns }: Scenario): Mark[] {
  const marks = turns.flatMap((turn, index) => {
    if (turn.kind === 'user') return [];
    const [thinking = '', text = ''] = [turn.kind === 'content' ? [] : turn.thinkingChunks, turn.chunks].map(
      (chunks = []) => chunks.map(({ content }) => content).join(''),
    );
    const isLast = index === turns.length - 1;
    const [opening = '', ending = ''] = [OPENING.exec(text)?.[1], ENDING.exec(text.slice(-200))?.[1]];
    return [
      markOf('thinking', OPENING.exec(thinking)?.[1] ?? ''),
      markOf(isLast ? 'opening' : 'aside', opening),
      markOf('ending', isLast && ending !== opening ? ending : ''),
    ];
  });
  return marks.filter(({ letters }) => letters.length >= MIN_LETTERS);
}

export function countOf({ letters }: Mark, text: string): number {
  return text.split(letters).length - 1;
}
