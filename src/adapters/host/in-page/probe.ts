import { LastReply } from './last-reply.ts';
import { markClock } from './mark-clock.ts';
import { PROBE_KEY, type Probe } from './protocol.ts';
import { ReplyWatch } from './reply-watch.ts';

let watch: ReplyWatch | undefined;
let lastReply: LastReply | undefined;
let notedReadsMs: number[] | undefined;

function armed(): ReplyWatch {
  if (!watch) throw new Error('The probe is not watching a reply.');
  return watch;
}

const probe: Probe = {
  now: () => performance.now(),
  startNotingReads() {
    notedReadsMs = [];
  },
  stampTrace() {
    const readsAtMs = notedReadsMs ?? [];
    notedReadsMs = undefined;
    return { stampedAtMs: markClock(), readsAtMs };
  },
  arm(options) {
    void watch?.close();
    lastReply = new LastReply(options.responseSelector);
    watch = new ReplyWatch(options, notedReadsMs);
    return watch.status();
  },
  until: (milestone, withinMs) => armed().until(milestone, withinMs),
  expectStop: () => armed().expectStop(),
  viewOfReply: () => lastReply?.view() ?? { x: 0, y: 0, heightPx: 0 },
  // A page that has been loaded again since has lost it.
  readReply: async () => lastReply?.read() ?? '',
  anchorView: () => armed().anchorView(),
  async disarm() {
    const closing = watch;
    watch = undefined;
    return closing?.close();
  },
};

Object.defineProperty(globalThis, PROBE_KEY, { value: probe, configurable: true });
