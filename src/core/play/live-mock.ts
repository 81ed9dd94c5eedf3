import type { Exchange, LlmSession, ScriptedExchange } from '../ports/llm.ts';
import type { ChatRequest, OfferedTool } from '../scenario/chat-request.ts';
import { GREETING_ID } from '../scenario/side-requests.ts';

/** The mock of one launch, and what its requests have shown of the app. */
export class LiveMock {
  readonly session: LlmSession;
  readonly #seen = new WeakSet<Exchange>();
  readonly #refusals = new Set<string>();
  #wasAsked = false;
  #main: ChatRequest | undefined;
  #last: ChatRequest | undefined;

  constructor(session: LlmSession) {
    this.session = session;
  }

  /** Whether a message has reached it. */
  get wasAsked(): boolean {
    this.ledger();
    return this.#wasAsked;
  }

  /** Why it refused requests that no script covers, each reason once. */
  get refusals(): readonly string[] {
    this.ledger();
    return [...this.#refusals];
  }

  /** Those of the greeting, or of the last scripted request if that had more, as an app may register some late. */
  get offeredTools(): readonly OfferedTool[] {
    const [first = [], last = []] = [this.#main, this.#last].map(
      (request) => request?.tools ?? request?.toolNames.map((name) => ({ name })),
    );
    return last.length > first.length ? last : first;
  }

  /** Of the requests that the greeting set off, `main` is the one whose reply the chat showed. */
  noteMainRequest(main: ChatRequest, others: readonly ChatRequest[]): void {
    this.#main = main;
    this.session.learn(main, others);
  }

  /** The exchanges since they were last taken. */
  ledger(): readonly Exchange[] {
    const ledger = this.session.ledger();
    // The rules ask very often, and an exchange only ever comes at the end.
    if (this.#seen.has(ledger.at(-1) as Exchange)) return ledger;
    for (const exchange of ledger.filter((each) => !this.#seen.has(each))) {
      this.#seen.add(exchange);
      this.#wasAsked ||= exchange.kind !== 'side';
      if (exchange.kind === 'unscripted') this.#refusals.add(exchange.reason);
      if (exchange.kind !== 'scripted') continue;
      this.#last = exchange.request;
      // A title may be asked for only after the reply.
      if (this.#main && exchange.request && exchange.scenarioId === GREETING_ID)
        this.session.learn(this.#main, [exchange.request]);
    }
    return ledger;
  }

  scripted(scenarioId?: string): ScriptedExchange[] {
    const all = this.ledger().filter((each) => each.kind === 'scripted');
    return all.filter((each) => scenarioId === undefined || each.scenarioId === scenarioId);
  }

  /** Gives the ledger and empties it, which keeps the harness's memory flat. */
  take(): readonly Exchange[] {
    const ledger = [...this.ledger()];
    this.session.clearLedger();
    return ledger;
  }
}
