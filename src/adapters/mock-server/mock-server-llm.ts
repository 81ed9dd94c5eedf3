import type { Clock } from '../../core/ports/clock.ts';
import type { Exchange, Llm, LlmSession } from '../../core/ports/llm.ts';
import { type Refusal, refusal } from '../../core/responder/reply.ts';
import { Responder } from '../../core/responder/responder.ts';
import type { DialectName } from '../../core/scenario/chat-request.ts';
import type { ReplyRules } from '../../core/scenario/reply-rules.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { isLoopbackUrl } from '../system/loopback.ts';
import { punctual } from '../system/system-clock.ts';
import { answerChat, DEFAULT_END_GAP_MS } from './chat-route.ts';
import { copilotRoute, isCopilot } from './copilot.ts';
import { originRefusal } from './cors.ts';
import type { RouteAnswer, RouteRequest } from './dialects/dialect.ts';
import { dialects } from './dialects/index.ts';
import { answerFixed, type FixedRoutes } from './fixed-routes.ts';
import { type Call, type ListenOptions, listen } from './listen.ts';
import { missingProtocolRefusal } from './missing-protocols.ts';
import { parseBody, readBody } from './read-body.ts';
import { sendJson, sendRefusal } from './send-reply.ts';
import { StoredReplies } from './stored-replies.ts';

const LEDGER_PATH = '/chatrig/ledger';
const CHAT_ROUTES =
  '/v1/chat/completions, /v1/responses, /v1/messages, /v1beta/models/MODEL:streamGenerateContent, /api/chat and /v3/ai/language-model';

export interface MockServerOptions extends ReplyRules, ListenOptions {
  readonly clock: Clock;
  /** The protocol that the model list tells Copilot to speak. All of them are always served. */
  readonly dialect?: DialectName;
  /** The models that it lists. Any other can be asked as well. */
  readonly models?: readonly string[];
  /** Fixed answers for routes other than chat, which come before the mock's own. */
  readonly routes?: FixedRoutes;
  /** The shortest silence between a reply's last chunk and the end of its stream. */
  readonly endGapMs?: number;
  /** Older exchanges are forgotten. By default all are kept. */
  readonly maxLedgerLength?: number;
  /** Whether the ledger is served over HTTP, where every user of the machine can read it. */
  readonly servesLedger?: boolean;
  /** Told of each exchange as it begins. */
  readonly onExchange?: (exchange: Exchange) => void;
}

export interface MockServerSession extends LlmSession {
  /** Changes the protocol that Copilot is told to speak, from its next new chat on. */
  setDialect(dialect: DialectName): void;
  /** From now on, a message with no `[scenario:ID]` gets this Markdown, or this scenario's first reply. */
  replyWith(reply: string | Scenario): void;
}

/** The mock LLM over HTTP: one server for each session. */
export class MockServerLlm implements Llm {
  readonly #options: MockServerOptions;

  constructor(options: MockServerOptions) {
    this.#options = options;
  }

  async serve(scenarios: readonly Scenario[]): Promise<MockServerSession> {
    const {
      clock,
      maxLedgerLength,
      onExchange,
      servesLedger,
      models,
      routes = {},
      endGapMs = DEFAULT_END_GAP_MS,
    } = this.#options;
    let copilotDialect = this.#options.dialect ?? 'chat-completions';
    const responder = new Responder(punctual(clock), scenarios, this.#options);
    responder.onExchange = (exchange) => {
      if (maxLedgerLength !== undefined) responder.trimLedger(maxLedgerLength);
      onExchange?.(exchange);
    };
    const stored = new StoredReplies();

    const route = async (call: Call): Promise<void> => {
      const { request, response, path, dialect } = call;
      const { method, headers } = request;
      const refuse = (reason: Refusal): void => sendRefusal(call, responder.refuse(reason));
      if (!call.isOriginAllowed) return refuse(originRefusal(request));
      // The ledger holds prompts. A site that points its own name at 127.0.0.1 sends no Origin, but that name.
      if (servesLedger && path === LEDGER_PATH && isLoopbackUrl(`http://${headers.host}`)) {
        if (method === 'DELETE') responder.trimLedger(0);
        return sendJson(response, 200, responder.ledger());
      }
      if (method === 'POST' && dialect.route.test(path))
        return answerChat(call, { responder, stored, clock, endGapMs });
      if (answerFixed(routes, call)) return;
      // How Ollama's clients see that it runs.
      if (path === '/' && method !== 'POST') return void response.end('Ollama is running');

      const forCopilot = copilotRoute(path, {
        url: listener.url,
        dialect: copilotDialect,
        nowMs: clock.now(),
        models,
      });
      // Copilot's list of models has OpenAI's shape, and is the default for OpenAI's clients.
      const isDefaultList = dialect.name === 'chat-completions' && !models;
      // Copilot would start on other work if it found more than it needs.
      const match = isCopilot(headers) ? undefined : otherRouteFor(call);
      if (forCopilot && (!match || isDefaultList)) return sendJson(response, 200, forCopilot);
      const message = `There is no route ${method} ${path}. Chat is served at POST ${CHAT_ROUTES}. To answer it, add it to mock.routes.`;
      if (!match) return refuse(missingProtocolRefusal(call) ?? refusal(404, 'unknown_route', message));
      const outcome = await answerTo(call, match, { models: models ?? ['mock'], stored });
      if (typeof outcome === 'function') return outcome(call);
      return isRefusal(outcome) ? refuse(outcome) : sendJson(response, 200, outcome);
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
      replyWith: (reply) => responder.replyWith(reply),
      ledger: () => responder.ledger(),
      clearLedger: () => responder.trimLedger(0),
      add: (scenario) => responder.add(scenario),
      learn: (main, others) => responder.learn(main, others),
      limit: (scenarioId, chunkCount) => responder.limits.set(scenarioId, chunkCount),
      hold: (scenarioId, afterChunks) => responder.hold(scenarioId, afterChunks),
      close: () => {
        stored.cancelAll();
        return listener.close();
      },
    };
  }
}

interface Match {
  readonly id: string;
  answer(asked: RouteRequest): RouteAnswer | undefined;
}

/** Providers share some paths, so the routes of the client's own dialect come first. */
function otherRouteFor({ request, path, dialect }: Call): Match | undefined {
  for (const [route, answer] of [dialect, ...dialects].flatMap((each) => Object.entries(each.otherRoutes))) {
    const [method, pattern] = route.split(' ');
    const found = method === request.method && new RegExp(`${pattern}$`).exec(path);
    if (found) return { id: found[1] ?? '', answer };
  }
  return undefined;
}

async function answerTo(
  { request, path, query }: Call,
  { id, answer }: Match,
  served: Pick<RouteRequest, 'models' | 'stored'>,
): Promise<RouteAnswer> {
  const bytes = await readBody(request);
  if (!Buffer.isBuffer(bytes)) return bytes;
  // A GET has no body, and nor has a POST that only names an action.
  return parseBody(
    bytes.length > 0 ? bytes : Buffer.from('{}'),
    path,
    (body) =>
      answer({ id, body, query, ...served }) ??
      refusal(404, 'not_found', `The mock has nothing with the id '${id}'.`),
  );
}

function isRefusal(answer: object): answer is Refusal {
  return 'kind' in answer && answer.kind === 'refusal';
}
