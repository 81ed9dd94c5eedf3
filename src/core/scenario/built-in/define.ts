import { seedFrom } from '../../random.ts';
import type { Scenario } from '../scenario.ts';
import { ScenarioBuilder, wordsOf } from '../scenario-builder.ts';
import { regroup, Writer } from './writer.ts';

/** Seeds the text from the id, so that adding a scenario changes no other. */
export function define(
  id: string,
  description: string,
  write: (script: ScenarioBuilder, writer: Writer) => ScenarioBuilder,
  fields?: Partial<Scenario>,
): Scenario {
  return { ...write(new ScenarioBuilder(id, description), new Writer(seedFrom(id))).build(), ...fields };
}

/** One paragraph of an opening, some sentences and a closing, cut into `chunkCount` chunks. */
export function proseReply(writer: Writer, sentenceCount: number, chunkCount: number): string[] {
  return regroup(
    wordsOf(`${writer.opening()} ${writer.paragraph(sentenceCount)} ${writer.closing()}`),
    chunkCount,
  );
}

/** Puts an opening before the first chunk and a closing after the last, each as a paragraph. */
export function framed(writer: Writer, chunks: readonly string[]): string[] {
  return chunks.map((chunk, index) => {
    const opened = index === 0 ? `${writer.opening()}\n\n${chunk}` : chunk;
    return index === chunks.length - 1 ? `${opened.trimEnd()}\n\n${writer.closing()}` : opened;
  });
}
