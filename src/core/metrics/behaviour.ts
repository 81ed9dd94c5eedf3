import { NOT_APPLICABLE } from '../observe/not-applicable.ts';
import type { Observed } from '../observe/observation.ts';
import type { PageError } from '../ports/instruments.ts';
import { includesAction } from '../scenario/user-actions.ts';
import { sum } from '../stats/descriptive.ts';
import { type Mismatch, mismatchOf, shareOf } from '../text/mismatch.ts';
import { defineMetric } from './metric.ts';

const MAX_QUOTED = 200;

/** What the app shows, sends and logs, which a time would not give away. */
export const behaviour = {
  replyMismatchPercent: defineMetric({
    title: 'wrong or missing text',
    unit: '%',
    definition: 'How much of the last reply is missing, repeated, changed or out of order on screen',
    gates: true,
    floor: 0.5,
    isStrict: true,
    needs: ['transcript', 'replies', 'exchanges'],
    read(observed) {
      const mismatch = lastMismatch(observed);
      return mismatch ? 100 * shareOf(mismatch) : { unavailable: NOT_APPLICABLE.stopped };
    },
    explain(observed) {
      const {
        wordCount,
        missing = 0,
        repeated = 0,
        debris = [],
        firstMissing,
      } = lastMismatch(observed) ?? {};
      const from = firstMissing === undefined ? '' : `, from "${firstMissing}"`;
      const faults = [
        ...(missing > 0 ? [`${missing} are missing, changed or out of order${from}`] : []),
        ...(repeated > 0 ? [`${repeated} are repeated`] : []),
        ...(debris.length > 0
          ? [`"${debris[0]}" or the like was put among them ${debris.length} times`]
          : []),
      ];
      return faults.length > 0 ? `Of the reply's ${wordCount} words, ${faults.join(', and ')}.` : undefined;
    },
  }),
  modelRequestCount: defineMetric({
    title: 'model requests',
    unit: 'count',
    definition: 'Requests to the model, also those that the app makes for itself',
    gates: true,
    floor: 0.5,
    isStrict: true,
    needs: ['exchanges'],
    read: ({ exchanges }) => exchanges.length,
    explain({ exchanges }) {
      const turns = exchanges.flatMap((each) => (each.kind === 'scripted' ? each.turnIndex : []));
      const again = turns.length - new Set(turns).size;
      const own = exchanges.length - turns.length;
      if (again + own === 0) return undefined;
      return `Requests for a turn that was already asked for: ${again}. Requests of the app's own, such as for a title: ${own}.`;
    },
  }),
  wireBytes: defineMetric({
    title: 'network traffic',
    unit: 'bytes',
    definition: 'What the UI receives and sends: HTTP, WebSocket, and messages to and from extensions',
    gates: true,
    hasBackground: true,
    needs: ['wire'],
    read: ({ wire }) => sum(wire.map(({ sentBytes, receivedBytes }) => sentBytes + receivedBytes)),
    explain({ wire }) {
      const [busiest] = wire.toSorted(
        (one, other) => other.sentBytes + other.receivedBytes - one.sentBytes - one.receivedBytes,
      );
      return (
        busiest &&
        `Most went over ${busiest.channel}: ${busiest.receivedBytes} bytes received and ${busiest.sentBytes} sent.`
      );
    },
  }),
  consoleErrorCount: defineMetric({
    title: 'console errors',
    unit: 'count',
    definition: 'Errors written to the console',
    gates: true,
    floor: 0.5,
    needs: ['errors'],
    read: ({ errors }) => errors.filter(({ kind }) => kind === 'console').length,
    explain: ({ errors }) => commonestError(errors, 'console'),
  }),
};

function lastMismatch({
  transcript,
  replies,
  exchanges,
}: Pick<Observed, 'transcript' | 'replies' | 'exchanges'>): Mismatch | undefined {
  const last = replies.at(-1);
  if (!last || includesAction(last.prompt.actions, 'stop')) return undefined;
  const asides = exchanges.flatMap((exchange) =>
    exchange.kind === 'scripted' && last.prompt.turns.some(({ index }) => index === exchange.turnIndex)
      ? [
          ...exchange.chunks.flatMap(({ channel, content }) => (channel === 'thinking' ? content : [])),
          ...exchange.toolCalls.map(({ name, argumentsJson }) => `\n${name} ${argumentsJson}\n`),
          ...exchange.toolResults.map(({ content }) => `\n${content}\n`),
        ]
      : [],
  );
  return mismatchOf(last.renderings, {
    views: transcript.views,
    asides: `${last.prompt.message}\n${asides.join('')}`,
  });
}

export function commonestError(errors: readonly PageError[], kind: PageError['kind']): string | undefined {
  const counts = new Map<string, number>();
  for (const error of errors)
    if (error.kind === kind) counts.set(error.message, (counts.get(error.message) ?? 0) + 1);
  const [commonest] = [...counts].sort(([, one], [, other]) => other - one);
  return commonest && `The most frequent: ${commonest[0].slice(0, MAX_QUOTED)}`;
}
