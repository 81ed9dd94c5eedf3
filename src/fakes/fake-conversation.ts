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

/** A question and its reply, as the fake shows them. */
export interface FakeExchange {
  readonly question: string;
  readonly submittedAtMs: number;
  readonly request: AbortController;
  readonly arrivals: Arrival[];
  isBusy: boolean;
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
  readonly messages: ChatMessage[] = [];

  /** Rejects if the request fails or is aborted. */
  async ask(
    { llm, llmUrl, clock, profile, defects }: Connection,
    exchange: FakeExchange,
    onChunk: () => void,
  ): Promise<void> {
    const { tools = {}, toolDetails } = profile;
    const { signal } = exchange.request;
    const toolNames = Object.keys(tools);
    const offered = toolNames.map((name) => ({ name, ...toolDetails?.[name] }));
    const firstSent = defects.includes('forgets-history') ? this.messages.length : 0;
    this.messages.push({ role: 'user', text: exchange.question });
    for (;;) {
      const calls: SentToolCall[] = [];
      let text = '';
      const request = { model: 'fake', messages: this.messages.slice(firstSent), toolNames, tools: offered };
      // It hangs up on the spare one as soon as that answers.
      if (defects.includes('sent-twice'))
        for await (const _event of llm.request(llmUrl, request, signal)) break;
      for await (const event of llm.request(llmUrl, request, signal)) {
        if (event.kind === 'tool-call') calls.push(event.call);
        if (event.kind !== 'text') continue;
        text += event.content;
        exchange.arrivals.push({ atMs: clock.now(), content: event.content });
        onChunk();
      }
      this.messages.push({ role: 'assistant', text, toolCallIds: calls.map(({ id }) => id) });
      if (calls.length === 0) return;
      for (const { id, name, argumentsJson } of calls)
        this.messages.push({ role: 'tool', callId: id, text: tools[name]?.(argumentsJson) ?? '' });
    }
  }
}
