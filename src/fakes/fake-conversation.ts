import type { Clock } from '../core/ports/clock.ts';
import type { SentToolCall } from '../core/ports/llm.ts';
import type { ChatMessage } from '../core/scenario/chat-request.ts';
import type { FakeHostProfile } from './fake-host-profile.ts';
import type { Arrival } from './fake-rendering.ts';
import type { InMemoryLlm } from './in-memory-llm.ts';

export interface Connection {
  readonly llm: InMemoryLlm;
  readonly llmUrl: string;
  readonly clock: Clock;
  readonly tools: NonNullable<FakeHostProfile['tools']>;
  readonly toolDetails: FakeHostProfile['toolDetails'];
  readonly signal: AbortSignal;
  readonly defects: readonly string[];
}

/** The fake host's side of one chat: it really asks the in-memory LLM, and runs the tools that it calls. */
export class FakeConversation {
  readonly #connection: Connection;
  readonly #messages: ChatMessage[] = [];

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  get opening(): string | undefined {
    // Those that fill a long thread have tags of their own.
    return this.#messages.find(({ role, text }) => role === 'user' && !text.includes('chatrig~thread'))?.text;
  }

  get messageCount(): number {
    return this.#messages.length;
  }

  hasReplyWith(shownText: string): boolean {
    return this.#messages.some(({ role, text }) => role === 'assistant' && text.includes(shownText));
  }

  /** Resolves to the text of the answer as it arrived. It hangs up when `wantsMore` says no to what it has. */
  async ask(
    message: string,
    wantsMore: (arrivals: readonly Arrival[]) => boolean,
    stop?: AbortSignal,
  ): Promise<Arrival[]> {
    const { llm, llmUrl, clock, tools, toolDetails, defects } = this.#connection;
    const signal = stop ? AbortSignal.any([stop, this.#connection.signal]) : this.#connection.signal;
    const firstSent = defects.includes('forgets-history') ? this.#messages.length : 0;
    const arrivals: Arrival[] = [];
    this.#messages.push({ role: 'user', text: message });
    for (;;) {
      const calls: SentToolCall[] = [];
      let text = '';
      const toolNames = Object.keys(tools);
      const offered = toolNames.map((name) => ({ name, ...toolDetails?.[name] }));
      const request = { model: 'fake', messages: this.#messages.slice(firstSent), toolNames, tools: offered };
      // It hangs up on the spare one as soon as that answers.
      if (defects.includes('sent-twice'))
        for await (const _event of llm.request(llmUrl, request, signal)) break;
      for await (const event of llm.request(llmUrl, request, signal)) {
        if (event.kind === 'tool-call') calls.push(event.call);
        if (event.kind !== 'text') continue;
        text += event.content;
        arrivals.push({ atMs: clock.now(), content: event.content });
        if (!wantsMore(arrivals)) return arrivals;
      }
      this.#messages.push({ role: 'assistant', text, toolCallIds: calls.map(({ id }) => id) });
      if (calls.length === 0) return arrivals;
      for (const { id, name, argumentsJson } of calls) {
        this.#messages.push({ role: 'tool', callId: id, text: tools[name]?.(argumentsJson) ?? '' });
      }
    }
  }
}
