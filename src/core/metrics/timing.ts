import { NOT_APPLICABLE, withoutAction } from '../observe/not-applicable.ts';
import type { ObservedReply } from '../observe/observation.ts';
import type { PageEvents } from '../ports/instruments.ts';
import { mean, percentile } from '../stats/descriptive.ts';
import { chunkLagsMs, longestStall } from '../text/text-progress.ts';
import { defineMetric, type Reading, total } from './metric.ts';

const NOT_FOLLOWED = { unavailable: 'the text on screen could not be matched to what was sent' };
const NEVER_BUSY = { unavailable: 'the UI never showed itself busy' };

/** How long the user waits. Times add up over a sample's replies; lag and stall are taken over all their chunks. */
export const timing = {
  timeToFirstToken: defineMetric({
    title: 'time to first token',
    unit: 'ms',
    definition: "VS Code's mark `request/start` to `request/firstToken`",
    gates: true,
    needs: ['events'],
    read: ({ events }) => betweenMarks(events, 'request/start', 'request/firstToken'),
  }),
  timeToUIUpdated: defineMetric({
    unit: 'ms',
    definition: "VS Code's mark `request/start` to `request/uiUpdated`",
    needs: ['events'],
    read: ({ events }) => betweenMarks(events, 'request/start', 'request/uiUpdated'),
  }),
  instructionCollectionTime: defineMetric({
    unit: 'ms',
    definition: "Between VS Code's marks around collecting instructions",
    needs: ['events'],
    read: ({ events }) =>
      betweenMarks(events, 'request/willCollectInstructions', 'request/didCollectInstructions'),
  }),
  agentInvokeTime: defineMetric({
    unit: 'ms',
    definition: "VS Code's mark `agent/willInvoke` to `agent/didInvoke`",
    needs: ['events'],
    read: ({ events }) => betweenMarks(events, 'agent/willInvoke', 'agent/didInvoke'),
  }),
  timeToFirstText: defineMetric({
    title: 'time to first text',
    unit: 'ms',
    definition: 'Submit to the frame that first shows reply text',
    gates: 'without-marks',
    needs: ['replies'],
    read: ({ replies }) => sinceSubmit(replies, ({ progress }) => progress.shown[0]?.atMs ?? NOT_FOLLOWED),
  }),
  timeToComplete: defineMetric({
    title: 'time until done',
    unit: 'ms',
    definition: 'Submit until the UI stops showing itself busy',
    gates: true,
    needs: ['replies'],
    read: ({ replies }) => sinceSubmit(replies, idleWithoutEndGapMs),
  }),
  timeToRenderComplete: defineMetric({
    title: 'time to last text',
    unit: 'ms',
    definition: 'Submit to the frame that shows the last text',
    gates: true,
    needs: ['replies'],
    read: ({ replies }) =>
      sinceSubmit(replies, ({ progress }) => progress.shown.at(-1)?.atMs ?? NOT_FOLLOWED),
  }),
  textLagP50Ms: defineMetric({
    title: 'text lag',
    unit: 'ms',
    definition: 'A chunk leaves the mock, to the frame that shows it: the median',
    gates: true,
    needs: ['replies'],
    read: ({ replies }) => lagMs(replies, 0.5),
  }),
  textLagP95Ms: defineMetric({
    unit: 'ms',
    definition: 'The same, at the 95th percentile',
    needs: ['replies'],
    read: ({ replies }) => lagMs(replies, 0.95),
  }),
  longestStallMs: defineMetric({
    title: 'longest stall',
    unit: 'ms',
    definition: 'The longest time with text waiting and no visible progress',
    gates: true,
    floor: 200,
    needs: ['replies'],
    read: ({ replies }) =>
      replies.some(({ progress }) => chunkLagsMs(progress).length > 0)
        ? Math.max(...replies.map(({ progress }) => longestStall(progress).lengthMs))
        : NOT_FOLLOWED,
  }),
  keystrokeLatencyP95Ms: defineMetric({
    title: 'typing delay',
    unit: 'ms',
    definition: 'A key press while a reply streams, to the next frame: 95th percentile',
    gates: true,
    needs: ['events'],
    read({ events }) {
      const { keyLatenciesMs = [], inputWasLocked } = events.at(-1) ?? {};
      if (inputWasLocked) return { unavailable: 'the input was locked while the reply streamed' };
      return keyLatenciesMs.length > 0 ? percentile(keyLatenciesMs, 0.95) : withoutAction('type', events);
    },
  }),
  keystrokeCpuMs: defineMetric({
    unit: 'ms',
    definition: "CPU time in the handlers of a key's events, for each key",
    floor: 4,
    needs: ['trace'],
    read({ trace }) {
      const keys = trace.work.filter(({ kind }) => kind === 'key');
      return keys.length > 0 ? mean(keys.map(({ ms }) => ms)) : { unavailable: NOT_APPLICABLE.type };
    },
  }),
  timeToStop: defineMetric({
    title: 'time to stop',
    unit: 'ms',
    definition: 'Pressing Stop until the UI stops showing itself busy',
    gates: true,
    needs: ['events'],
    read({ events }) {
      const stopping = events.at(-1)?.stopping;
      return stopping ? stopping.endMs - stopping.startMs : withoutAction('stop', events);
    },
  }),
  timeToReopen: defineMetric({
    title: 'time to reopen',
    unit: 'ms',
    definition: 'A click on a chat in the list, until its last reply shows',
    gates: true,
    needs: ['reopening'],
    read: ({ reopening }) => reopening.endMs - reopening.startMs,
  }),
  timeToReady: defineMetric({
    title: 'time to load',
    unit: 'ms',
    definition: "The page's load, until the chat takes a message",
    gates: true,
    floor: 750,
    isPerLaunch: true,
    needs: ['load'],
    read: ({ load }) => load.readyMs,
  }),
};

function sinceSubmit(
  replies: readonly ObservedReply[],
  momentOf: (reply: ObservedReply) => Reading,
): Reading {
  return total(
    replies.map((each) => {
      const atMs = momentOf(each);
      return typeof atMs === 'number' ? atMs - each.reply.span.startMs : atMs;
    }),
  );
}

/** The time for which the mock held back the end of the stream is not the UI's. */
function idleWithoutEndGapMs({ reply: { idleAtMs }, chunks, ledger }: ObservedReply): Reading {
  if (idleAtMs === undefined) return NEVER_BUSY;
  const last = ledger.findLast((each) => each.kind === 'scripted' && each.chunks.at(-1) === chunks.at(-1));
  const gap = last?.kind === 'scripted' ? last.endGap : undefined;
  return gap ? idleAtMs - Math.max(0, Math.min(idleAtMs, gap.endMs) - gap.startMs) : idleAtMs;
}

function lagMs(replies: readonly ObservedReply[], fraction: number): Reading {
  const lagsMs = replies.flatMap(({ progress }) => chunkLagsMs(progress));
  return lagsMs.length > 0 ? percentile(lagsMs, fraction) : NOT_FOLLOWED;
}

function betweenMarks(events: readonly PageEvents[], from: string, to: string): Reading {
  return total(
    events.map(({ marks }) => {
      if (marks.length === 0) return { unavailable: NOT_APPLICABLE.marks };
      const [startMs, endMs] = [from, to].map(
        (name) => marks.find((mark) => mark.name.endsWith(`/${name}`))?.atMs,
      );
      if (startMs !== undefined && endMs !== undefined) return endMs - startMs;
      return { unavailable: `the mark ${startMs === undefined ? from : to} was not set` };
    }),
  );
}
