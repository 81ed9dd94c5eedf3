import type { Host, HostDriver, LaunchOptions } from '../ports/host-driver.ts';
import type { Exchange, Llm, LlmSession } from '../ports/llm.ts';
import type { ChatRequest, OfferedTool } from '../scenario/chat-request.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { GREETING_ID } from '../scenario/side-requests.ts';
import { scriptedMessages } from './script.ts';

/** A launched host together with the mock that answers it. */
export class LiveHost {
  readonly host: Host;
  readonly #session: LlmSession;
  readonly #refusals = new Set<string>();
  #tools: readonly OfferedTool[] = [];
  #main: ChatRequest | undefined;
  /** A message has reached the mock. */
  wasAsked = false;

  private constructor(host: Host, session: LlmSession) {
    this.host = host;
    this.#session = session;
  }

  static async launch(
    driver: HostDriver,
    llm: Llm,
    scenarios: readonly Scenario[],
    options: Omit<LaunchOptions, 'llmUrl'>,
  ): Promise<LiveHost> {
    const session = await llm.serve(scenarios);
    const ownMessages = [
      ...scriptedMessages(scenarios),
      // A Playwright test may have chatted with this mock already.
      ...session
        .ledger()
        .flatMap(({ request }) => request?.messages.findLast(({ role }) => role === 'user')?.text ?? []),
    ];
    try {
      const host = await driver.launch({ ...options, llmUrl: session.url, ownMessages });
      if (host.workspace !== undefined) session.setWorkspace(host.workspace);
      return new LiveHost(host, session);
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** The tools that the host offered with the greeting, or else with the last scripted request. */
  get offeredTools(): readonly OfferedTool[] {
    return this.#main ? toolsOf(this.#main) : this.#tools;
  }

  /** What the mock can be told after the launch, where it can. */
  get mock(): Pick<LlmSession, 'add' | 'hold' | 'limit' | 'untilEnded'> {
    return this.#session;
  }

  /** Of the requests that the greeting set off, `main` is the one whose reply the chat showed. */
  noteMainRequest(main: ChatRequest, others: readonly ChatRequest[]): void {
    this.#main = main;
    this.#session.learn?.(main, others);
  }

  /** The exchanges since the last call. Taking them keeps the harness's memory flat. */
  takeLedger(): readonly Exchange[] {
    const ledger = [...this.#session.ledger()];
    this.#session.clearLedger();
    for (const exchange of ledger) {
      this.wasAsked ||= exchange.kind !== 'side';
      if (exchange.kind === 'unscripted') this.#refusals.add(exchange.reason);
      if (exchange.kind !== 'scripted') continue;
      this.#tools = toolsOf(exchange.request);
      // A title may be asked for only after the reply.
      if (this.#main && exchange.request && exchange.scenarioId === GREETING_ID)
        this.#session.learn?.(this.#main, [exchange.request]);
    }
    return ledger;
  }

  /** Why the mock refused requests that no script covers, each reason once. */
  refusals(): readonly string[] {
    this.takeLedger();
    return [...this.#refusals];
  }

  async close(): Promise<void> {
    try {
      await this.host.close();
    } finally {
      await this.#session.close();
    }
  }
}

function toolsOf(request: ChatRequest | undefined): readonly OfferedTool[] {
  return request?.tools ?? request?.toolNames.map((name) => ({ name })) ?? [];
}
