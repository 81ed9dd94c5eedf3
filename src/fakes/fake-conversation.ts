import type { Clock } from '../core/ports/clock.ts';
import type { SentToolCall } from '../core/ports/llm.ts';
import type { ChatMessage } from '../core/scenario/chat-request.ts';
import type { FakeHostProfile } from './fake-host-profile.ts';
import type { Arrival, Rendering } from './fake-rendering.ts';
import type { InMemoryLlm } from './in-memory-llm.ts';

export interface Connection {
  readonly llm: InMemoryLlm;
  readonly llmUrl: string;
  readonly clock: Clock;
  readonly profile: FakeHostProfile;
  readonly defects: readonly string[];
}

export interface FakeCall extends SentToolCall {
  result?: string;
  /** Set while it offers Approve and Deny. */
  decide?: (isApproved: boolean) => void;
}

/** What the model sent for one request. */
export interface FakeRound {
  thinking: string;
  text: string;
  readonly calls: FakeCall[];
}

/** A question and its reply, as the fake shows them. */
export interface FakeExchange {
  readonly question: string;
  readonly submittedAtMs: number;
  readonly request: AbortController;
  readonly arrivals: Arrival[];
  readonly rounds: FakeRound[];
  isBusy: boolean;
  /** It ended while another chat was open. */
  endedUnseen?: boolean;
  /** The first decision, where a defect keeps it. */
  decision?: boolean;
  error?: string;
  /** What the user did while it streamed. */
  hasTyped?: boolean;
  hasScrolled?: boolean;
  stoppedAtMs?: number;
  /** Set once it has ended. */
  rendering?: Rendering;
}

/** One chat of the fake: what it shows, and what it sends to the in-memory LLM. It runs the tools that are called. */
export class FakeConversation {
  readonly shown: FakeExchange[] = [];
  readonly queue: string[] = [];
  isPaused = false;
  readonly #connection: Connection;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  /** The one that is under way. */
  get reply(): FakeExchange | undefined {
    return this.shown.findLast(({ isBusy }) => isBusy);
  }

  get messages(): ChatMessage[] {
    return this.shown.flatMap((each) => this.#messagesOf(each));
  }

  /** `strays` are sent before its own rounds. Rejects if the request fails or is aborted. */
  async ask(exchange: FakeExchange, strays: readonly FakeExchange[], onChunk: () => void): Promise<void> {
    const { llm, llmUrl, clock, profile } = this.#connection;
    const { tools = {}, toolDetails, habits = {} } = profile;
    const { signal } = exchange.request;
    const toolNames = Object.keys(tools);
    const offered = toolNames.map((name) => ({ name, ...toolDetails?.[name] }));
    const isWhole = ({ error, request }: FakeExchange): boolean =>
      error === undefined && !request.signal.aborted;
    const earlier = this.shown
      .slice(0, this.#has('forgets-history') ? 0 : this.shown.indexOf(exchange))
      .filter((each) => isWhole(each) || habits.cutReply !== 'is left out with its question');
    const firstSent =
      habits.history === 'is trimmed' ? earlier.indexOf(earlier.filter(isWhole).at(-2) as FakeExchange) : 0;
    const history = [...earlier.slice(Math.max(0, firstSent)), ...strays].flatMap((each) =>
      this.#messagesOf(each).slice(0, isWhole(each) || habits.cutReply !== 'is left out' ? undefined : 1),
    );
    for (;;) {
      const request = {
        model: 'fake',
        messages: [...history, ...this.#messagesOf(exchange)],
        toolNames,
        tools: offered,
      };
      const round: FakeRound = { thinking: '', text: '', calls: [] };
      exchange.rounds.push(round);
      // It hangs up on the spare one as soon as that answers.
      if (this.#has('sent-twice')) for await (const _event of llm.request(llmUrl, request, signal)) break;
      const calls: FakeCall[] = [];
      for await (const event of llm.request(llmUrl, request, signal)) {
        if (event.kind === 'tool-call') calls.push({ ...event.call });
        if (event.kind === 'thinking') round.thinking += event.content;
        if (event.kind !== 'text') continue;
        round.text += event.content;
        exchange.arrivals.push({ atMs: clock.now(), content: event.content });
        onChunk();
      }
      round.calls.push(...calls);
      const approvals = await Promise.all(calls.map((call) => this.#run(exchange, call)));
      if (calls.length === 0 || (habits.denial === 'ends the turn' && approvals.includes(false))) return;
    }
  }

  /** Resolves to whether it was allowed. */
  async #run(exchange: FakeExchange, call: FakeCall): Promise<boolean> {
    const { tools, guardedTools } = this.#connection.profile;
    const { signal } = exchange.request;
    let isApproved = true;
    if (guardedTools?.includes(call.name)) {
      const decided = new Promise<boolean>((resolve, reject) => {
        signal.addEventListener('abort', () => {
          call.decide = undefined;
          if (call.result === undefined) reject(signal.reason);
        });
        call.decide = (decision) => {
          if (!this.#has('approve-stays')) call.decide = undefined;
          resolve(decision);
        };
      });
      if (!this.#has('tool-runs-unapproved')) isApproved = await decided;
      exchange.decision ??= isApproved;
      if (this.#has('decision-sticks')) isApproved = exchange.decision;
    }
    call.result = isApproved
      ? (tools?.[call.name]?.(call.argumentsJson) ?? '')
      : 'The user denied this call.';
    return isApproved;
  }

  #messagesOf({ question, rounds }: FakeExchange): ChatMessage[] {
    const ofRound = ({ thinking, text, calls }: FakeRound): ChatMessage[] => {
      if (text === '' && calls.length === 0) return [];
      const ids = calls.map(({ id }) => id);
      const results = calls.flatMap(({ id, result }, index): ChatMessage[] => {
        const callId = (this.#has('tool-results-swapped') && ids.at(-1 - index)) || id;
        return result === undefined && this.#has('stop-orphans-call')
          ? []
          : [{ role: 'tool', callId, text: result ?? 'Cancelled.' }];
      });
      return [
        {
          role: 'assistant',
          text: this.#has('thinking-sent-back') ? thinking + text : text,
          toolCallIds: ids,
        },
        ...results,
      ];
    };
    return [{ role: 'user', text: question }, ...rounds.flatMap(ofRound)];
  }

  #has(defect: string): boolean {
    return this.#connection.defects.includes(defect);
  }
}
