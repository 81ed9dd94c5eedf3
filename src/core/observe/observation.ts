import type { PlayedPrompt } from '../play/play-scenario.ts';
import type { InstrumentData, PageEvents, Span, Unavailable } from '../ports/instruments.ts';
import type { Exchange } from '../ports/llm.ts';
import type { TextProgress } from '../text/text-progress.ts';

/** What one play left, as plain data. */
export type Observation = {
  readonly [Name in keyof Observed]: Observed[Name] | Unavailable;
} & Pick<Observed, 'replies' | 'exchanges'>;

/** What the host's instruments give, and the one that reads its memory. */
export interface Instrumented extends InstrumentData {
  readonly heaps: Pick<Observation, 'heap' | 'extensionHostHeap'>;
}

export interface Observed extends Omit<InstrumentData, 'profile'> {
  readonly replies: readonly ObservedReply[];
  /** Every request that the mock got, from the first submit until the app came to rest. */
  readonly exchanges: readonly Exchange[];
  /** From the click on the chat's entry in the list until its last reply showed. */
  readonly reopening: Span;
  /** One for each reply. */
  readonly events: readonly PageEvents[];
  /** Of the process that renders the chat. */
  readonly heap: HeapSizes;
  readonly extensionHostHeap: HeapSizes;
}

export interface ObservedReply extends PlayedPrompt {
  /** The ways in which the text that was sent may be shown. */
  readonly renderings: readonly string[];
  readonly progress: TextProgress;
}

export interface HeapSizes {
  /** After a forced collection. */
  readonly beforeBytes: number;
  readonly afterBytes: number;
  /** After another. */
  readonly collectedBytes: number;
}

export function isUnavailable(data: unknown): data is Unavailable {
  return typeof data === 'object' && data !== null && 'unavailable' in data;
}
