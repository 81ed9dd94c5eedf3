import type { Clock } from '../../core/ports/clock.ts';
import type { Exchange, Llm, LlmSession } from '../../core/ports/llm.ts';
import { refusal } from '../../core/responder/reply.ts';
import { Responder } from '../../core/responder/responder.ts';
import type { DialectName } from '../../core/scenario/chat-request.ts';
import type { ReplyRules } from '../../core/scenario/reply-rules.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { isLoopbackUrl } from '../system/loopback.ts';
import { ChatRoute } from './chat-route.ts';
import { copilotRoute } from './copilot.ts';
import { originRefusal } from './cors.ts';
import { dialectFor, dialects } from './dialects/index.ts';
import { type Call, type ListenOptions, listen } from './listen.ts';
import { sendJson, sendRefusal } from './send-reply.ts';

const LEDGER_PATH = '/chatrig/ledger';

export interface MockServerOptions extends ReplyRules, ListenOptions {
  readonly clock: Clock;
  /** The protocol that the model list tells Copilot to speak. All of them are always served. */
  readonly dialect?: DialectName;
  /** Older exchanges are forgotten. By default all are kept. */
  readonly maxLedgerLength?: number;
  /** Told of each exchange as it begins. */
  readonly onExchange?: (exchange: Exchange) => void;
}

export interface MockServerSession extends LlmSession {
  /** Changes the protocol that Copilot is told to speak, from its next new chat on. */
  setDialect(dialect: DialectName): void;
}

/** The mock LLM over HTTP: one server for each session. */
export class MockServerLlm implements Llm {
  readonly #options: MockServerOptions;

  constructor(options: MockServerOptions) {
    this.#options = options;
  }

  async serve(scenarios: readonly Scenario[]): Promise<MockServerSession> {
    const { clock, maxLedgerLength, onExchange } = this.#options;
    let copilotDialect = this.#options.dialect ?? 'chat-completions';
    const responder = new Responder(clock, scenarios, this.#options);
    responder.onExchange = (exchange) => {
      if (maxLedgerLength !== undefined) responder.trimLedger(maxLedgerLength);
      onExchange?.(exchange);
    };
    const chat = new ChatRoute(responder, clock);

    const route = async ({ request, response, path, isOriginAllowed, signal }: Call): Promise<void> => {
      const { method, headers } = request;
      const dialect = dialectFor(path, headers);
      if (!isOriginAllowed) return sendRefusal(response, dialect, responder.refuse(originRefusal(request)));
      if (path === dialect.path && method === 'POST') return chat.handle(dialect, request, response, signal);
      // The ledger holds prompts. A site that points its own name at 127.0.0.1 sends no Origin, but that name.
      if (path === LEDGER_PATH && isLoopbackUrl(`http://${headers.host}`)) {
        if (method === 'DELETE') responder.trimLedger(0);
        return sendJson(response, 200, responder.ledger());
      }
      const answer = copilotRoute(path, { url: listener.url, dialect: copilotDialect, nowMs: clock.now() });
      if (answer) return sendJson(response, 200, answer);
      const known = dialects.map((other) => `POST ${other.path}`).join(', ');
      const message = `There is no route ${method} ${path}. Chat is served at ${known}.`;
      sendRefusal(response, dialect, responder.refuse(refusal(404, 'unknown_route', message)));
    };

    const listener = await listen(this.#options, route);
    return {
      url: listener.url,
      setWorkspace: (path) => {
        responder.workspace = path;
      },
      setDialect: (dialect) => {
        copilotDialect = dialect;
      },
      ledger: () => responder.ledger(),
      clearLedger: () => responder.trimLedger(0),
      add: (scenario) => responder.add(scenario),
      learn: (main, others) => responder.learn(main, others),
      hold: (scenarioId, afterChunks) => responder.hold(scenarioId, afterChunks),
      close: listener.close,
    };
  }
}
