import type { Chunk, Scenario, Turn } from '../scenario/scenario.ts';
import { isFenced, markdownPieces } from '../text/markdown.ts';

/**
 * The scenario with each paragraph, list, table and code block `factor` times as long, in chunks
 * of the same size and pace. Repeating whole replies would hide a cost that grows within one block.
 */
export function scaleScenario(scenario: Scenario, factor: number): Scenario {
  const turns = scenario.turns.map((turn, index): Turn => {
    if (turn.kind === 'user' || turn.kind === 'tool-calls') return turn;
    // The stretched text repeats its last words, so new ones mark its end.
    const closing = { content: `\n\nHere turn ${index + 1} ends, at its full size.`, delayMs: 0 };
    const chunks = [...stretch(turn.chunks, factor), closing];
    return turn.kind === 'content'
      ? { ...turn, chunks }
      : { ...turn, chunks, thinkingChunks: stretch(turn.thinkingChunks, factor) };
  });
  return { ...scenario, id: `${scenario.id}~x${factor}`, turns };
}

function stretch(chunks: readonly Chunk[], factor: number): Chunk[] {
  const text = chunks.map((chunk) => chunk.content).join('');
  const delayAtStart = new Map<number, number>();
  let offset = 0;
  for (const { content, delayMs } of chunks) {
    delayAtStart.set(offset, (delayAtStart.get(offset) ?? 0) + delayMs);
    offset += content.length;
  }

  const stretched: { content: string; delayMs: number }[] = [];
  const append = (piece: string, delayMs: number | undefined): void => {
    const last = stretched.at(-1);
    if (last && delayMs === undefined) last.content += piece;
    else stretched.push({ content: piece, delayMs: delayMs ?? 0 });
  };
  for (const { start, end, repeats } of partsOf(text)) {
    for (let copy = 0; copy < (repeats ? factor : 1); copy += 1) {
      if (copy > 0 && text[end - 1] !== '\n') append('\n', undefined);
      for (let at = start; at < end; at += 1) append(text.charAt(at), delayAtStart.get(at));
    }
  }
  return stretched;
}

const TABLE_RULE = /^\s*\|?\s*:?-+:?\s*(?:\|\s*:?-+:?\s*)*\|?\s*$/;
const FENCE = /^[\s>]*(?:```|~~~|\$\$)[`~$]*\s*$/;

/** Cuts the text into the lines that give it its structure, and the runs of lines between them. */
function partsOf(text: string): { start: number; end: number; repeats: boolean }[] {
  const parts: ReturnType<typeof partsOf> = [];
  const blocks = markdownPieces(text).filter((piece) => isFenced(text, piece));
  const lines = text.split(/(?<=\n)/);
  let start = 0;
  for (const [index, line] of lines.entries()) {
    const end = start + line.length;
    const block = blocks.find((each) => each.start < end && each.end > start);
    const isStructure = block
      ? block.start >= start || (block.end <= end && FENCE.test(line))
      : line.trim() === '' ||
        [line, lines[index + 1]].some((each) => each?.includes('|') && TABLE_RULE.test(each));
    const last = parts.at(-1);
    if (last?.repeats === !isStructure) last.end = end;
    else parts.push({ start, end, repeats: !isStructure });
    start = end;
  }
  return parts;
}
