import type { Clock } from '../../core/ports/clock.ts';
import type { Llm, LlmSession } from '../../core/ports/llm.ts';
import type { DialectName } from '../../core/scenario/chat-request.ts';
import { refusal } from '../../core/scenario/reply.ts';
import type { ReplyRules } from '../../core/scenario/reply-rules.ts';
import { Responder } from '../../core/scenario/responder.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { ChatRoute } from './chat-route.ts';
import { copilotRoute } from './copilot.ts';
import { dialectFor, dialects } from './dialects/index.ts';
import { type Call, type ListenOptions, listen } from './listen.ts';
import { sendJson, sendRefusal } from './send-reply.ts';

export interface MockServerOptions extends ReplyRules, ListenOptions {
  readonly clock: Clock;
  /** The protocol that the model list tells Copilot to speak. All of them are always served. */
  readonly dialect?: DialectName;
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
    const { clock } = this.#options;
    let copilotDialect = this.#options.dialect ?? 'chat-completions';
    const responder = new Responder(clock, scenarios, this.#options);
    const chat = new ChatRoute(responder, clock);

    const route = async ({ request, response, path, isOriginAllowed, signal }: Call): Promise<void> => {
      const dialect = dialectFor(path, request.headers);
      const refuse = (status: number, code: string, message: string): void =>
        sendRefusal(response, dialect, responder.refuse(refusal(status, code, message)));
      if (!isOriginAllowed) {
        const message = `A page at ${request.headers.origin} may not call the mock. Add it to allowedOrigins.`;
        return refuse(403, 'origin_not_allowed', message);
      }
      if (path === dialect.path && request.method === 'POST')
        return chat.handle(dialect, request, response, signal);
      const answer = copilotRoute(path, { url: listener.url, dialect: copilotDialect, nowMs: clock.now() });
      if (answer) return sendJson(response, 200, answer);
      const known = dialects.map((other) => `POST ${other.path}`).join(', ');
      refuse(
        404,
        'unknown_route',
        `There is no route ${request.method} ${path}. Chat is served at ${known}.`,
      );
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
      close: listener.close,
    };
  }
}
