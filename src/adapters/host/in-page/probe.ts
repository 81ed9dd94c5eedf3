import { PROBE_KEY, type Probe } from './protocol.ts';
import { ReplyWatch } from './reply-watch.ts';
import { markByName } from './trace-marks.ts';

let watch: ReplyWatch | undefined;
let notedLooksMs: number[] | undefined;

function armed(): ReplyWatch {
  if (!watch) throw new Error('The probe is not watching a reply.');
  return watch;
}

const probe: Probe = {
  now: () => performance.now(),
  startNotingLooks() {
    notedLooksMs = [];
  },
  stampTrace(name) {
    const looksAtMs = notedLooksMs ?? [];
    notedLooksMs = undefined;
    return { stampedAtMs: markByName(name), looksAtMs };
  },
  arm(options) {
    void watch?.close();
    watch = new ReplyWatch(options, notedLooksMs);
    return watch.status();
  },
  until: (milestone, withinMs) => armed().until(milestone, withinMs),
  expectStop: () => armed().expectStop(),
  pointOnReply: () => armed().pointOnReply(),
  anchorView: () => armed().anchorView(),
  async disarm() {
    const closing = watch;
    watch = undefined;
    return closing?.close();
  },
};

Object.defineProperty(globalThis, PROBE_KEY, { value: probe, configurable: true });
