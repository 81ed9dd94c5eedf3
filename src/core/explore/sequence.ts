// A sequence as data. A replay file holds one, so its names are stored, and stay.
import { z } from 'zod';
import { formatVersion, type TypeOf, text } from '../events.ts';
import { QUIRKS, THINKING_FORMS } from '../scenario/scenario.ts';
import { fault } from '../scenario/scenario-schema.ts';

const MAX_STEPS = 200;
const chunks = z.array(text.max(10_000)).max(200);

const reply = z.strictObject({
  thinking: chunks.optional(),
  thinkingAs: z.enum(THINKING_FORMS).optional(),
  /** The names of tools that it calls before its text. */
  calls: z.array(text).max(4).optional(),
  chunks,
  fault,
  quirks: z.array(z.enum(QUIRKS)).optional(),
});

/** How far the reply comes within the step: no text, its first words, or all. */
const upTo = z.enum(['start', 'middle', 'end']);
/** Counted from 1, among the sequence's chats in the order of their first messages. */
const chat = z.int().min(1);

const step = z.discriminatedUnion('do', [
  z.strictObject({ do: z.enum(['send', 'regenerate', 'retry']), reply, upTo }),
  /** `back` counts questions from the last, which is 0. */
  z.strictObject({ do: z.literal('edit'), back: z.int().min(0), reply, upTo }),
  z.strictObject({ do: z.enum(['open-chat', 'delete-chat', 'finish']), chat }),
  z.strictObject({
    do: z.enum(['stream', 'stop', 'approve', 'deny', 'new-chat', 'reload', 'type', 'copy', 'resize']),
  }),
]);

export const replay = z.strictObject({
  formatVersion,
  /** What it found. */
  rule: text,
  symptom: text,
  /** The app was known to keep its chats over a reload. */
  keepsChats: z.boolean().optional(),
  steps: z.array(step).min(1).max(MAX_STEPS),
});

export type Reply = TypeOf<typeof reply>;
export type Step = TypeOf<typeof step>;
export type StepKind = Step['do'];
export type Replay = TypeOf<typeof replay>;

const MAX_QUOTED_LENGTH = 120;

/** One that a person could follow. `isQueued`: the chat was busy. */
export function sentenceOf(step: Step, isQueued = false): string {
  if ('reply' in step) {
    const question =
      step.do === 'edit' &&
      (step.back === 0 ? 'the last question' : `the question ${step.back} before the last`);
    const deed = {
      send: 'Send a message',
      regenerate: 'Press Regenerate',
      retry: 'Press Retry',
      edit: `Edit ${question}`,
    }[step.do];
    return isQueued
      ? `${deed} while the chat is busy.`
      : `${deed}, and ${progressOf(step.reply, step.upTo)}.`;
  }
  if ('chat' in step)
    return {
      'open-chat': `Open chat ${step.chat}.`,
      'delete-chat': `Delete chat ${step.chat}.`,
      finish: `Let the model go on to the end in chat ${step.chat}.`,
    }[step.do];
  return {
    stream: 'Let the first words of the reply show.',
    stop: 'Press Stop.',
    approve: 'Press Approve.',
    deny: 'Press Deny.',
    'new-chat': 'Start a new chat.',
    reload: 'Reload the page.',
    type: 'Type a message, and do not send it.',
    copy: 'Press Copy on the last reply.',
    resize: 'Make the window narrower, and wide again.',
  }[step.do];
}

function progressOf(
  { thinking, thinkingAs, calls, chunks, fault, quirks }: Reply,
  upTo: 'start' | 'middle' | 'end',
): string {
  const markdown = chunks.join('');
  const traits = [
    thinking && `thinks${thinkingAs ? ` (as ${thinkingAs})` : ''}`,
    calls && `calls ${calls.join(' and ')}`,
    quirks && `has ${quirks.join(' and ')} in its stream`,
    fault && `fails ${'afterChunks' in fault ? 'after some text' : 'at once'} (${fault.kind})`,
    markdown === '' && 'is empty',
    /[^\w\s.]|_/.test(markdown) &&
      `is ${JSON.stringify(chunks.length > 1 ? chunks : markdown).slice(0, MAX_QUOTED_LENGTH)}`,
  ].filter(Boolean);
  const which = traits.length > 0 ? `a reply that ${traits.join(', and ')}` : 'the reply';
  if (upTo === 'end') return traits.length > 0 ? `get ${which}` : 'let the reply end';
  return `hold ${which}${traits.length > 0 ? ',' : ''} ${upTo === 'start' ? 'before its first word' : 'after its first words'}`;
}
