import type {
  Milestone,
  ShownReply,
  TextFrame,
  WatchOptions,
  WatchStatus,
} from '../../../core/ports/instruments.ts';
import { afterNextFrame } from './after-frame.ts';
import { BusySign } from './busy-sign.ts';
import { textIn } from './dom-tree.ts';
import { markClock } from './mark-clock.ts';
import { EventCollector } from './page-events.ts';
import { PageRoots } from './page-roots.ts';
import type { ReadSelectors } from './protocol.ts';
import { queryAll } from './query.ts';
import { LetterCounter, showsVisibly, tailOf } from './reply-text.ts';

const EVERYTHING = { subtree: true, childList: true, characterData: true, attributes: true };
/** Some UIs show that they are busy only once they have been for a while, which may be after the last word. */
const LATE_BUSY_SIGN_MS = 1_000;
const SCROLL_REST_MS = 400;
/** Eight frames in a row at 60 Hz span 117 ms, and with one left out, 133. */
const STEADY = { frames: 8, withinMs: 125 };

/** Follows one reply on screen, reading it once in each frame that changed the page. */
export class FrameWatch {
  readonly #selectors: ReadSelectors;
  readonly #options: WatchOptions;
  readonly #ending: RegExp;
  readonly #events = new EventCollector();
  readonly #mutations = new MutationObserver(() => this.#onMutation());
  readonly #roots = new PageRoots(() => this.#onMutation());
  readonly #busySign: BusySign | undefined;
  readonly #counter = new LetterCounter();
  readonly #frames: TextFrame[] = [];
  readonly #readsAtMs: number[] | undefined;
  /** The reply before this one, which must not be taken for it. */
  #earlier: { readonly element: Element; readonly tail: string } | undefined;
  #busy = false;
  #wasBusy = false;
  #idleAtMs: number | undefined;
  #changedAtMs = performance.now();
  #doneAtMs: number | undefined;
  #waitForBusySign: ReturnType<typeof setTimeout> | undefined;
  #stops = false;
  #topPx: number | undefined;
  #anchor: { readonly topPx: number; driftPx: number } | undefined;
  #onRead: (() => void) | undefined;
  #isReadDue = false;
  #closed = false;

  /** The time of each read is added to `readsAtMs`. */
  constructor(selectors: ReadSelectors, options: WatchOptions, readsAtMs: number[] | undefined) {
    this.#selectors = selectors;
    this.#options = options;
    this.#readsAtMs = readsAtMs;
    this.#ending = new RegExp(options.endingPattern);
    const element = this.#response();
    this.#earlier = element && { element, tail: tailOf(element).text };
    if (selectors.busy !== undefined) this.#busySign = new BusySign(selectors.busy, this.#roots.all);
    this.#busy = this.#busySign?.shows() ?? false;
    this.#observe();
  }

  #status(): Omit<WatchStatus, 'reached'> {
    const { tail, length = 0 } = this.#frames.at(-1) ?? {};
    return {
      submitted: this.#events.submittedAtMs !== undefined,
      done: this.#doneAtMs !== undefined,
      busy: this.#busy,
      wasBusy: this.#wasBusy,
      hasEnding: length >= this.#options.minLength && this.#ending.test(tail ?? ''),
      stillMs: performance.now() - this.#changedAtMs,
      tail,
    };
  }

  until(milestone: Milestone, withinMs: number): Promise<WatchStatus> {
    return new Promise((resolve) => {
      const settle = (reached: boolean): void => {
        clearTimeout(timer);
        this.#onRead = undefined;
        resolve({ ...this.#status(), reached });
      };
      const timer = setTimeout(() => settle(false), withinMs);
      this.#onRead = () => {
        if (this.#hasReached(milestone)) settle(true);
      };
      this.#onRead();
    });
  }

  expectStop(): void {
    this.#stops = true;
  }

  /** Waits for a scroll to come to rest, and measures drift from there. */
  async anchorView(): Promise<void> {
    // A page that drags the view back never comes to rest, so the wait is bounded.
    const deadlineMs = performance.now() + SCROLL_REST_MS;
    let topPx = this.#responseTop();
    for (let stillFrames = 0; stillFrames < 5 && performance.now() < deadlineMs; ) {
      await new Promise<void>(afterNextFrame);
      const nowPx = this.#responseTop();
      stillFrames = nowPx === topPx ? stillFrames + 1 : 0;
      topPx = nowPx;
    }
    if (topPx !== undefined && this.#doneAtMs === undefined) this.#anchor = { topPx, driftPx: 0 };
  }

  /** `endingIsVisible` is false if the last words are in the DOM but hidden. */
  async close(): Promise<(Required<ShownReply> & { endingIsVisible: boolean }) | undefined> {
    this.#closed = true;
    clearTimeout(this.#waitForBusySign);
    this.#mutations.disconnect();
    this.#roots.close();
    const startMs = this.#events.submittedAtMs ?? 0;
    const span = { startMs, endMs: this.#doneAtMs ?? startMs };
    // The last frame is reported as long only once it has been presented.
    if (this.#doneAtMs !== undefined) await new Promise<void>(afterNextFrame);
    const events = this.#events.finish(span);
    if (this.#doneAtMs === undefined) return undefined;
    const response = this.#response();
    const stoppedAtMs = this.#stops ? this.#events.clickedAtMs : undefined;
    const stopping = stoppedAtMs === undefined ? undefined : { startMs: stoppedAtMs, endMs: span.endMs };
    return {
      span,
      idleAtMs: this.#idleAtMs,
      frames: this.#frames.filter(({ atMs }) => atMs <= span.endMs),
      endingIsVisible: response !== undefined && showsVisibly(tailOf(response), this.#ending),
      events: { ...events, scrollDriftPx: this.#anchor?.driftPx, stopping },
    };
  }

  #hasReached(milestone: Milestone): boolean {
    if (this.#doneAtMs !== undefined) return true;
    if (milestone === 'done') return false;
    if ('overflowPx' in milestone) return (this.#topPx ?? 0) < -milestone.overflowPx;
    const { tail = '', length = tail.length } = this.#frames.at(-1) ?? {};
    return length >= milestone.letters;
  }

  #observe(): void {
    for (const root of this.#roots.all) this.#mutations.observe(root, EVERYTHING);
  }

  #onMutation(): void {
    if (this.#isReadDue) return;
    this.#isReadDue = true;
    // One change is enough to know that the next frame needs a read; records for the rest would only cost time.
    this.#mutations.disconnect();
    afterNextFrame(() => this.#read());
  }

  #read(): void {
    this.#isReadDue = false;
    if (this.#closed || this.#doneAtMs !== undefined) return;
    const atMs = performance.now();
    this.#readsAtMs?.push(atMs);
    if (this.#events.submittedAtMs !== undefined) {
      this.#readBusy(atMs);
      this.#readText(atMs);
      if (this.#options.tracksPosition) this.#readPosition();
      const stopped = this.#stops && this.#events.clickedAtMs !== undefined;
      if (!this.#busy && (stopped || this.#status().hasEnding)) this.#end(atMs);
    }
    if (this.#doneAtMs !== undefined) markClock();
    else if (this.#isSteady(atMs) || (this.#busy && this.#busySign?.fades)) this.#onMutation();
    else this.#observe();
    this.#onRead?.();
  }

  #end(atMs: number): void {
    if (this.#wasBusy || this.#selectors.busy === undefined) this.#doneAtMs = atMs;
    else if (this.#waitForBusySign === undefined) {
      markClock();
      this.#waitForBusySign = setTimeout(() => {
        if (!this.#wasBusy) this.#doneAtMs = atMs;
        this.#onRead?.();
      }, LATE_BUSY_SIGN_MS);
    }
  }

  /**
   * Text that came in each of the last frames will nearly always come in the next. Asking for that
   * frame outright costs less than observing the page, and at worst adds an empty frame.
   */
  #isSteady(atMs: number): boolean {
    const firstAtMs = this.#frames.at(-STEADY.frames)?.atMs ?? Number.NEGATIVE_INFINITY;
    return this.#frames.at(-1)?.atMs === atMs && atMs - firstAtMs < STEADY.withinMs;
  }

  #readBusy(atMs: number): void {
    const busy = this.#busySign?.shows() ?? false;
    if (busy === this.#busy) return;
    this.#busy = busy;
    this.#changedAtMs = atMs;
    if (busy) this.#wasBusy = true;
    else this.#idleAtMs = atMs;
  }

  #readText(atMs: number): void {
    const element = this.#response();
    if (!element) return;
    const tail = tailOf(element).text;
    if (element === this.#earlier?.element && tail === this.#earlier.tail) return;
    this.#earlier = undefined;
    const length = this.#options.measuresLength ? this.#lengthOf(element) : undefined;
    const last = this.#frames.at(-1);
    if (last && last.tail === tail && last.length === length) return;
    this.#frames.push({ atMs, tail, length });
    this.#changedAtMs = atMs;
  }

  #readPosition(): void {
    this.#topPx = this.#responseTop();
    if (!this.#anchor || this.#topPx === undefined) return;
    this.#anchor.driftPx = Math.max(this.#anchor.driftPx, Math.abs(this.#topPx - this.#anchor.topPx));
  }

  #responseTop(): number | undefined {
    return this.#response()?.getBoundingClientRect().top;
  }

  #response(): Element | undefined {
    return queryAll(this.#selectors.response, this.#roots.all).at(-1);
  }

  #lengthOf(response: Element): number {
    return this.#counter.count(this.#roots.all.length > 1 ? textIn(response) : (response.textContent ?? ''));
  }
}
