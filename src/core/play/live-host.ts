import type { Host, HostDriver, LaunchOptions } from '../ports/host-driver.ts';
import type { Exchange, Llm, LlmSession } from '../ports/llm.ts';
import type { OfferedTool } from '../scenario/chat-request.ts';
import type { Scenario } from '../scenario/scenario.ts';

/** A launched host together with the mock that answers it. */
export class LiveHost {
  readonly host: Host;
  readonly #session: LlmSession;
  readonly #refusals = new Set<string>();
  #tools: readonly OfferedTool[] = [];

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
    try {
      const host = await driver.launch({ ...options, llmUrl: session.url });
      if (host.workspace !== undefined) session.setWorkspace(host.workspace);
      return new LiveHost(host, session);
    } catch (error) {
      await session.close();
      throw error;
    }
  }

  /** The tools that the host offered with the last scripted request in a ledger taken so far. */
  get offeredTools(): readonly OfferedTool[] {
    return this.#tools;
  }

  /** What the mock can be told after the launch, where it can. */
  get mock(): Pick<LlmSession, 'add' | 'hold'> {
    return this.#session;
  }

  /** The exchanges since the last call. Taking them keeps the harness's memory flat. */
  takeLedger(): readonly Exchange[] {
    const ledger = [...this.#session.ledger()];
    this.#session.clearLedger();
    for (const exchange of ledger) {
      if (exchange.kind === 'unscripted') this.#refusals.add(exchange.reason);
      if (exchange.kind !== 'scripted') continue;
      const { tools, toolNames = [] } = exchange.request ?? {};
      this.#tools = tools ?? toolNames.map((name) => ({ name }));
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
