import { AppDied, ReplyNotShown } from '../core/errors.ts';
import { readingsFrom } from '../core/metrics/readings.ts';
import type { Clock } from '../core/ports/clock.ts';
import type { ExpectedReply, ShownReply } from '../core/ports/host-driver.ts';
import type { PageEvents, Span } from '../core/ports/instruments.ts';
import { DEFAULT_AFTER_LETTERS, type UserAction } from '../core/scenario/user-actions.ts';
import { type FakeChats, lettersOf } from './fake-chats.ts';
import { DEFAULT_COSTS, type FakeHostProfile } from './fake-host-profile.ts';
import type { FakeMemory } from './fake-memory.ts';
import type { FakeMeter, Reply } from './fake-meter.ts';
import { type Arrival, render } from './fake-rendering.ts';
import type { InMemoryLlm } from './in-memory-llm.ts';

/** What a launch shares with its driver. */
export interface FakeBuild {
  readonly llm: InMemoryLlm;
  readonly clock: Clock;
  readonly profile: FakeHostProfile;
  /** The paths that a real host would have written. */
  readonly files: Set<string>;
  /** How much slower than usual this launch is, and then each reply of it. */
  readonly launchFactor: number;
  nextFactor(): number;
  crashesNow(): boolean;
  onClose(): void;
}

interface FakeRepliesSetup {
  readonly build: FakeBuild;
  readonly chats: FakeChats;
  readonly meter: FakeMeter;
  readonly memory: FakeMemory;
  readonly defects: readonly string[];
  readonly cpuThrottle: number;
  /** A crash aborts it. */
  readonly life: AbortController;
}

const STOP_MS = 10;

/** Shows the replies of one launch, at what the profile says they cost. */
export class FakeReplies {
  readonly #setup: FakeRepliesSetup;
  /** Those that the user has got in the open chat. */
  #unwatched: Reply[] = [];

  constructor(setup: FakeRepliesSetup) {
    this.#setup = setup;
  }

  /** What the instruments read. */
  get recent(): Reply[] {
    return this.#setup.meter.watching?.replies ?? this.#unwatched;
  }

  noteNewChat(): void {
    this.#unwatched = [];
  }

  #crashIfDue(): void {
    if (this.#setup.build.crashesNow()) this.#setup.life.abort(new AppDied('The page crashed.'));
  }

  /** Gives what to call with the reply to a message that the user has just sent. */
  noteSubmit(): (arrivals: readonly Arrival[]) => void {
    const { clock } = this.#setup.build;
    const [startMs, replies] = [clock.now(), this.#unwatched];
    this.#crashIfDue();
    return (arrivals) => {
      const rendering = render({
        submittedAtMs: startMs,
        arrivals,
        costs: DEFAULT_COSTS,
        factor: 1,
        defects: this.#setup.defects,
        actions: [],
        repetitive: false,
        messageCount: 0,
        hiddenChunkCount: 0,
      });
      replies.push({ ...rendering, span: { startMs, endMs: clock.now() } });
    };
  }

  async send(message: string, expected: ExpectedReply, actions: readonly UserAction[]): Promise<ShownReply> {
    const { clock, profile } = this.#setup.build;
    const { chats, meter, memory, defects, cpuThrottle, life } = this.#setup;
    const { signal } = life;
    const measured = meter.watching?.measured === true;
    if (measured) this.#crashIfDue();
    const costs = profile.costs?.({ opening: chats.open.opening ?? message, measured }) ?? DEFAULT_COSTS;
    const factor = this.#setup.build.nextFactor() * cpuThrottle;
    const startMs = clock.now();
    await clock.sleepUntil(
      startMs + costs.requestMs * factor + (defects.includes('slow-first-token') ? 300 : 0),
      signal,
    );

    const stop = actions.find(({ kind }) => kind === 'stop');
    const stops = stop !== undefined;
    const hiddenBefore = chats.hiddenChunkCount;
    const arrivals = await chats.open.ask(
      message,
      (soFar) => !stop || lettersOf(soFar).length < (stop.afterLetters ?? DEFAULT_AFTER_LETTERS),
    );
    const rendering = render({
      submittedAtMs: startMs,
      arrivals,
      costs,
      factor,
      defects,
      actions,
      repetitive: expected.repetitive,
      messageCount: chats.open.messageCount,
      hiddenChunkCount: chats.hiddenChunkCount - hiddenBefore,
    });
    const { frames } = rendering;
    const endMs = Math.max(clock.now(), frames.at(-1)?.atMs ?? 0) + (stops ? STOP_MS : 0);
    await clock.sleepUntil(endMs, signal);
    memory.noteReply();
    const span = { startMs, endMs };
    meter.watching?.replies.push({ ...rendering, span });
    if (frames.length === 0) throw new ReplyNotShown('No reply is on screen.');
    if (!stops && !new RegExp(expected.endingPattern).test(frames.at(-1)?.tail ?? '')) {
      throw new ReplyNotShown("The reply's last words are not on screen.");
    }
    const events: PageEvents = {
      ...rendering.events,
      marks: profile.isVsCode ? chatMarks(span, arrivals[0]?.atMs ?? endMs, factor) : [],
      stopping: stops ? { startMs: endMs - STOP_MS, endMs } : undefined,
    };
    const readings = { ...readingsFrom('events', [events]), ...readingsFrom('errors', rendering.errors) };
    return { span, idleAtMs: endMs, frames, longTasks: events.longTasks, events, readings };
  }
}

function chatMarks({ startMs, endMs }: Span, firstTokenAtMs: number, factor: number): PageEvents['marks'] {
  return Object.entries({
    'request/start': startMs,
    'request/uiUpdated': startMs + factor,
    'request/willCollectInstructions': startMs,
    'request/didCollectInstructions': startMs + 10 * factor,
    'agent/willInvoke': startMs,
    'request/firstToken': firstTokenAtMs,
    'agent/didInvoke': endMs,
  }).map(([name, atMs]) => ({ name: `code/chat/${name}`, atMs }));
}
