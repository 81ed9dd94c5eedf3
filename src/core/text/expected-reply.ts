import type { WatchOptions } from '../ports/instruments.ts';
import { type ModelTurn, NONCE_END, NONCE_LENGTH } from '../scenario/scenario.ts';
import { sum } from '../stats/descriptive.ts';
import { normalizeText, TAIL_LENGTH } from './normalize-text.ts';
import { renderingsOf } from './renderings.ts';

const MIN_ENDING = 24;
const MAX_ENDING_LINES = 3;
const MAX_LABEL = 30;
const MAX_ENDING = TAIL_LENGTH / 2;

// Rare letters, so that they pass through `normalizeText`. They stand for text that is known only when sent.
const NONCE_LETTER = '\u{A66E}';
const PATH_LETTER = '\u{A699}';

export interface ExpectedReply extends Pick<WatchOptions, 'endingPattern' | 'minLength'> {
  /** The letters and digits that the whole reply shows. */
  readonly length: number;
  /** How long the mock takes to send it all. */
  readonly scriptedMs: number;
  /** The script's longest silence, which must not be taken for a hang. */
  readonly longestPauseMs: number;
  /** The text repeats itself, so frames need their `length` to tell how far it has come. */
  readonly repetitive: boolean;
}

/** What to wait for on screen while these turns answer one message; absent if they show no words. */
export function expectReply(turns: readonly ModelTurn[]): ExpectedReply | undefined {
  const source = turns
    .flatMap((turn) => turn.chunks ?? [])
    .map((chunk) => chunk.content)
    .join('')
    .replaceAll('{{nonce}}', NONCE_END.padStart(NONCE_LENGTH, NONCE_LETTER))
    .replaceAll('{{workspace}}', PATH_LETTER);
  const [visible, ...others] = renderingsOf(source);
  const rendered = normalizeText(visible);
  if (rendered === '') return undefined;
  const ending = endingOf(rendered);
  const repetitive = repeatsItself(rendered);
  const endings = new Set([
    ending,
    ...others.map(normalizeText).map(endingOf),
    ...endingAcrossLines(visible),
  ]);
  const standsEarlier = repetitive && rendered.indexOf(ending) < rendered.length - ending.length;
  return {
    endingPattern: [...endings].join('|').replaceAll(NONCE_LETTER, '.').replaceAll(PATH_LETTER, '.*'),
    ...timesOf(turns),
    length: rendered.length,
    repetitive,
    minLength: standsEarlier ? rendered.length : 0,
  };
}

/** The shortest end of the text that does not also stand earlier in it. */
function endingOf(text: string): string {
  let length = MIN_ENDING;
  while (length < MAX_ENDING && text.indexOf(text.slice(-length)) < text.length - length) length += 8;
  return text.slice(-length);
}

/** Where the ending spans lines, a UI may put text of its own between them: a line number, a block's header. */
function endingAcrossLines(visible: string): string[] {
  const lines = visible
    .split('\n')
    .map(normalizeText)
    .filter((line) => line !== '');
  const last: string[] = [];
  let wanted = MIN_ENDING;
  // Few lines, because each gap multiplies the work of a match that fails.
  for (const line of lines.slice(-MAX_ENDING_LINES).reverse()) {
    if (wanted > 0) last.unshift(line.slice(-wanted));
    wanted -= line.length;
  }
  const pattern = last.join(`.{0,${MAX_LABEL}}`);
  return new RegExp(pattern).test(lines.join('').slice(0, -1)) ? [] : [pattern];
}

/** Any passage of half a tail or more that stands twice holds one of these aligned pieces. */
function repeatsItself(text: string): boolean {
  const length = TAIL_LENGTH / 4;
  const pieceStarts = new Map<string, number>();
  for (let start = 0; start + length <= text.length; start += 1) {
    const piece = text.slice(start, start + length);
    if (pieceStarts.has(piece)) return true;
    if (start % length === 0) pieceStarts.set(piece, start);
  }
  return false;
}

/** Thinking and tool arguments may be hidden, so together they count as one silence. */
function timesOf(turns: readonly ModelTurn[]): { scriptedMs: number; longestPauseMs: number } {
  const hidden = turns.flatMap((turn) => [
    ...(turn.kind === 'content' ? [] : (turn.thinkingChunks ?? [])),
    ...(turn.kind === 'tool-calls' ? turn.toolCalls.flatMap((call) => call.argumentChunks ?? []) : []),
  ]);
  const faultsMs = turns.map(({ fault }) => {
    if (fault?.kind === 'stall') return fault.durationMs ?? 0;
    return fault?.kind === 'rate-limit' ? fault.retryAfterSeconds * 1000 : 0;
  });
  const gapsMs = turns.flatMap((turn) => turn.chunks ?? []).map((chunk) => chunk.delayMs);
  const silenceMs = sum(hidden.map((chunk) => chunk.delayMs)) + sum(faultsMs);
  return {
    scriptedMs: silenceMs + sum(gapsMs),
    longestPauseMs: silenceMs + gapsMs.reduce((longestMs, gapMs) => Math.max(longestMs, gapMs), 0),
  };
}
