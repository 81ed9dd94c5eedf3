import { chatReader } from './chat-reader.ts';
import { LastReply } from './last-reply.ts';
import { markClock } from './mark-clock.ts';
import { PROBE_KEY, type Probe } from './protocol.ts';
import { ReplyWatch } from './reply-watch.ts';

let watch: ReplyWatch | undefined;
const newest: { reply?: LastReply } = {};
let notedReadsMs: number[] | undefined;

function armed(): ReplyWatch {
  if (!watch) throw new Error('The probe is not watching a reply.');
  return watch;
}

const probe: Probe = {
  ...chatReader(newest),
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
    newest.reply = new LastReply(options.responseSelector);
    watch = new ReplyWatch(options, notedReadsMs);
    return watch.status();
  },
  until: (milestone, withinMs) => armed().until(milestone, withinMs),
  expectStop: () => armed().expectStop(),
  viewOfReply: () => newest.reply?.view() ?? { x: 0, y: 0, heightPx: 0 },
  // A page that has been loaded again since has lost it.
  readReply: async () => newest.reply?.read() ?? '',
  anchorView: () => armed().anchorView(),
  async disarm() {
    const closing = watch;
    watch = undefined;
    return closing?.close();
  },
};

Object.defineProperty(globalThis, PROBE_KEY, { value: probe, configurable: true });
