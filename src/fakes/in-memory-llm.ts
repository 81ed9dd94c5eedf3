import { ChatrigError } from '../core/errors.ts';
import type { Clock } from '../core/ports/clock.ts';
import type { Llm, LlmSession } from '../core/ports/llm.ts';
import type { ReplyEvent } from '../core/responder/reply.ts';
import { Responder } from '../core/responder/responder.ts';
import type { ChatRequest } from '../core/scenario/chat-request.ts';
import type { ReplyRules } from '../core/scenario/reply-rules.ts';
import type { Ending, Scenario } from '../core/scenario/scenario.ts';
import { pairingViolations, withViolations } from '../core/scenario/violations.ts';

interface OpenSession {
  readonly responder: Responder;
  readonly requests: Set<AbortController>;
}

/** The mock LLM without a socket. `request` is what an HTTP client would be to the real one. */
export class InMemoryLlm implements Llm {
  readonly #clock: Clock;
  readonly #rules: ReplyRules;
  readonly #sessions = new Map<string, OpenSession>();
  #sessionCount = 0;

  constructor(clock: Clock, rules: ReplyRules = {}) {
    this.#clock = clock;
    this.#rules = rules;
  }

  async serve(scenarios: readonly Scenario[]): Promise<LlmSession> {
    const url = `memory://llm-${++this.#sessionCount}`;
    const responder = new Responder(this.#clock, scenarios, this.#rules);
    const requests = new Set<AbortController>();
    this.#sessions.set(url, { responder, requests });
    return {
      url,
      setWorkspace: (path) => {
        responder.workspace = path;
      },
      ledger: () => responder.ledger(),
      clearLedger: () => responder.trimLedger(0),
      add: (scenario) => responder.add(scenario),
      learn: (main, others) => responder.learn(main, others),
      limit: (scenarioId, chunkCount) => responder.limits.set(scenarioId, chunkCount),
      hold: (scenarioId, afterChunks) => responder.hold(scenarioId, afterChunks),
      close: async () => {
        this.#sessions.delete(url);
        for (const request of requests) request.abort(new ChatrigError('host', 'The LLM closed the stream.'));
      },
    };
  }

  /** Sends the request when iteration starts. Throws where an HTTP client would see an error, and returns the turn's `ending`. */
  async *request(
    url: string,
    request: ChatRequest,
    signal?: AbortSignal,
  ): AsyncGenerator<ReplyEvent, Ending | undefined> {
    signal?.throwIfAborted();
    const session = this.#sessions.get(url);
    if (!session) throw new ChatrigError('host', `No LLM is serving at ${url}.`);
    const connection = new AbortController();
    const leave = (): void => connection.abort(signal?.reason);
    signal?.addEventListener('abort', leave, { once: true });
    session.requests.add(connection);
    try {
      // A copy, as the wire would make: the caller goes on adding to its history.
      const reply = session.responder.respond(
        withViolations({ ...request, messages: [...request.messages] }, [
          ...(request.violations ?? []),
          ...pairingViolations(request.messages),
        ]),
        connection.signal,
      );
      if (reply.kind === 'refusal') throw new ChatrigError('host', `HTTP ${reply.status}: ${reply.message}`);
      for await (const event of reply.events) {
        if (event.kind === 'disconnect') throw new ChatrigError('host', 'The LLM dropped the connection.');
        if (event.kind === 'malformed-event')
          throw new ChatrigError('host', 'The LLM sent a malformed event.');
        if (event.kind === 'error-event')
          throw new ChatrigError('host', `The LLM sent an error: ${event.error.message}`);
        if (event.kind !== 'arguments') yield event;
      }
      return reply.ending;
    } finally {
      session.requests.delete(connection);
      signal?.removeEventListener('abort', leave);
    }
  }
}
