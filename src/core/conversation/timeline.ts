import { z } from 'zod';
import { type TypeOf, text, texts } from '../events.ts';
import type { LiveChat } from '../play/live-chat.ts';
import type { ChatView } from '../ports/chat.ts';
import type { PlayRecording } from '../ports/host-driver.ts';
import type { ScriptedExchange } from '../ports/llm.ts';
import type { Problem } from './problem.ts';

const MAX_TEXT_LENGTH = 1_200;

/** Relative to the run's folder, which it may not leave, as the report takes the file in. */
export const fileOfRun = (extension: string) =>
  text.regex(
    new RegExp(`^\\w+/[^/\\\\]+\\.${extension}$`),
    `expected a ${extension.toUpperCase()} file in the run's folder`,
  );

/** One look at the chat, with what happened since the one before. */
export const moment = z.object({
  steps: texts,
  /** By the model. */
  sent: text,
  shown: text,
  picture: fileOfRun('jpg').optional(),
  /** The problem that first showed here. */
  fault: text.optional(),
});
export type Moment = TypeOf<typeof moment>;

type Save = (path: string) => Promise<void>;

/** What a play did and showed, step by step, in case it fails. */
export class Timeline {
  readonly #live: LiveChat;
  readonly #recording: PlayRecording | undefined;
  readonly #moments: [Moment, Save | undefined][] = [];
  readonly #toldLengths = new Map<ScriptedExchange, number>();
  #stepCount: number;

  constructor(live: LiveChat, recording?: PlayRecording) {
    this.#live = live;
    this.#recording = recording;
    this.#stepCount = live.progress.steps.length;
  }

  /** Does nothing unless there is a new step or a fault. */
  async add({ thread, replies, draft, busy }: ChatView, fault?: Problem): Promise<void> {
    const steps = this.#live.progress.steps.slice(this.#stepCount);
    if (steps.length === 0 && !fault) return;
    this.#stepCount += steps.length;
    const state = [busy && '[busy]', draft.trim() && `[in the input: ${draft.trim()}]`];
    const shown = [
      (thread?.text ?? replies)
        .replace(/\[scenario:[^\]]*\] */g, '')
        .replace(/\n\s*\n/g, '\n')
        .trim(),
      ...state,
    ]
      .filter(Boolean)
      .join('\n');
    const save = await this.#recording?.takePicture(fault && (fault.near ?? ''));
    this.#moments.push([
      { steps, sent: shortened(this.#newlySent()), shown: shortened(shown), fault: fault?.problem },
      save,
    ]);
  }

  /** Writes its files, whose names begin with `name`, within the run's folder. */
  async keep(outDir: string, name: string): Promise<{ timeline: Moment[]; trace?: string }> {
    const timeline: Moment[] = [];
    for (const [index, [each, save]] of this.#moments.entries()) {
      const picture = save && `${name}-${index + 1}.jpg`;
      await save?.(`${outDir}/${picture}`);
      timeline.push({ ...each, picture });
    }
    const trace = `${name}-trace.zip`;
    return { timeline, trace: (await this.#recording?.end(`${outDir}/${trace}`)) ? trace : undefined };
  }

  async discard(): Promise<undefined> {
    await this.#recording?.end();
  }

  #newlySent(): string {
    const parts = this.#live.mock.scripted().map((exchange) => {
      const { chunks, toolCalls, toolResults, status, fault } = exchange;
      const isThinking = (index: number): boolean => chunks[index]?.channel === 'thinking';
      const all = [
        ...toolResults.map(
          ({ callId, content }) => `[got the result of ${callId}: ${content.slice(0, 200)}]\n`,
        ),
        ...chunks.map(({ content }, index) =>
          isThinking(index) === isThinking(index - 1)
            ? content
            : `${isThinking(index) ? '[thinking]' : '\n[reply]'} ${content}`,
        ),
        ...toolCalls.map(({ id, name, argumentsJson }) => `\n[call ${id}: ${name} ${argumentsJson}]`),
        { streaming: '', completed: '\n[end]', cancelled: '\n[the app hung up]', faulted: `\n[${fault}]` }[
          status
        ],
      ].join('');
      const told = this.#toldLengths.get(exchange) ?? 0;
      this.#toldLengths.set(exchange, all.length);
      return all.slice(told).trim();
    });
    return parts.filter(Boolean).join('\n');
  }
}

function shortened(whole: string): string {
  return whole.length > MAX_TEXT_LENGTH ? `…${whole.slice(-MAX_TEXT_LENGTH)}` : whole;
}
