import type { TextFrame } from '../ports/instruments.ts';
import type { SentChunk } from '../ports/llm.ts';
import { normalizeText } from './normalize-text.ts';
import { TextLocator } from './text-locator.ts';

/** At `atMs` the reply had reached this many visible letters and digits. */
export interface ProgressPoint {
  readonly atMs: number;
  readonly length: number;
}

/** Both lists rise in time and in length. */
export interface TextProgress {
  readonly sent: readonly ProgressPoint[];
  readonly shown: readonly ProgressPoint[];
}

/** The page's clock is matched to the mock's only this closely. */
const CLOCK_SLACK_MS = 5;

/** Follows a reply from the text chunks that the mock sent to the frames that showed them. */
export function followText(
  chunks: readonly SentChunk[],
  renderings: readonly string[],
  frames: readonly TextFrame[],
  endingPattern: string,
): TextProgress {
  // The rendering that fits the screen best is the UI's.
  const { sent, shown } = renderings
    .map((visible) => followScript(scriptOf(chunks, visible), frames, new RegExp(endingPattern)))
    .reduce((best, each) => (each.fit > best.fit ? each : best));
  return { sent, shown };
}

function followScript(
  { script, sent }: { script: string; sent: ProgressPoint[] },
  frames: readonly TextFrame[],
  ending: RegExp,
): TextProgress & { fit: number } {
  const locator = new TextLocator(script);
  let fit = 0;
  const shown: ProgressPoint[] = [];
  let sentCount = 0;
  let before: TextFrame | undefined;
  for (const frame of frames) {
    while ((sent[sentCount]?.atMs ?? Number.POSITIVE_INFINITY) <= frame.atMs + CLOCK_SLACK_MS) sentCount += 1;
    const limit = sent[sentCount - 1]?.length ?? 0;
    const from = shown.at(-1)?.length ?? 0;
    const likely = from + (frame.length ?? 0) - (before?.length ?? 0);
    const match = locator.locate(frame.tail, { from, limit, likely });
    fit += match?.agreement ?? 0;
    const located = match?.end ?? locator.locateOpening(frame.tail, before?.tail ?? '', limit);
    // In a repetitive reply the last words stand earlier too, so there they prove only the last frame.
    const proves = frame.length === undefined || frame === frames.at(-1);
    const ended = proves && limit === script.length && ending.test(frame.tail);
    const length = ended ? script.length : (located ?? 0);
    if (length > from) shown.push({ atMs: frame.atMs, length });
    before = frame;
  }
  return { sent, shown, fit };
}

/** `visible` is a rendering of the chunks' text. */
function scriptOf(chunks: readonly SentChunk[], visible: string): { script: string; sent: ProgressPoint[] } {
  const sent: ProgressPoint[] = [];
  let script = '';
  let offset = 0;
  for (const chunk of chunks) {
    const added = normalizeText(visible.slice(offset, offset + chunk.content.length));
    offset += chunk.content.length;
    script += added;
    if (added !== '') sent.push({ atMs: chunk.sentAtMs, length: script.length });
  }
  return { script, sent };
}

/** For each chunk that was shown, the time from sending it to the frame with its last letter. */
export function chunkLagsMs({ sent, shown }: TextProgress): number[] {
  let frame = 0;
  return sent.flatMap((chunk) => {
    while ((shown[frame]?.length ?? Number.POSITIVE_INFINITY) < chunk.length) frame += 1;
    const step = shown[frame];
    return step ? [Math.max(0, step.atMs - chunk.atMs)] : [];
  });
}

/** The longest time in which text was waiting and the screen did not move on. */
export function longestStall({ sent, shown }: TextProgress): { startMs: number; lengthMs: number } {
  let longest = { startMs: shown[0]?.atMs ?? 0, lengthMs: 0 };
  let waiting = 0;
  let before: ProgressPoint = { atMs: Number.NEGATIVE_INFINITY, length: 0 };
  for (const step of shown) {
    while ((sent[waiting]?.length ?? Number.POSITIVE_INFINITY) <= before.length) waiting += 1;
    const sinceMs = Math.max(before.atMs, sent[waiting]?.atMs ?? step.atMs);
    if (step.atMs - sinceMs > longest.lengthMs) longest = { startMs: sinceMs, lengthMs: step.atMs - sinceMs };
    before = step;
  }
  return longest;
}
