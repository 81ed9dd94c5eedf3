import type { IncomingMessage, ServerResponse } from 'node:http';
import { ZodError } from 'zod';
import { messageOf } from '../../core/errors.ts';
import type { Clock } from '../../core/ports/clock.ts';
import { type Refusal, refusal } from '../../core/responder/reply.ts';
import type { Responder } from '../../core/responder/responder.ts';
import type { ChatRequest } from '../../core/scenario/chat-request.ts';
import type { Json } from '../../core/scenario/scenario.ts';
import { fromCopilot, isCopilot } from './copilot.ts';
import type { DecodedRequest, Dialect } from './dialects/dialect.ts';
import { estimateTokens } from './dialects/parts.ts';
import { readBody } from './read-body.ts';
import { sendRefusal, sendStreamed, sendWhole } from './send-reply.ts';
import { StoredReplies } from './stored-replies.ts';

export interface ParsedRequest extends DecodedRequest {
  readonly kind: 'request';
  readonly body: { readonly [key: string]: Json };
}

/** Carries one chat request to the responder, and its reply back. */
export class ChatRoute {
  readonly #responder: Responder;
  readonly #clock: Clock;
  readonly #stored = new StoredReplies();

  constructor(responder: Responder, clock: Clock) {
    this.#responder = responder;
    this.#clock = clock;
  }

  async handle(
    dialect: Dialect,
    incoming: IncomingMessage,
    response: ServerResponse,
    signal: AbortSignal,
  ): Promise<void> {
    const bytes = await readBody(incoming);
    const parsed = Buffer.isBuffer(bytes) ? parseRequest(dialect, bytes) : bytes;
    if (parsed.kind === 'refusal') return sendRefusal(response, dialect, this.#responder.refuse(parsed));

    const earlier = this.#stored.before(parsed.previousReplyId);
    if (!earlier) {
      const message = `Previous response with id '${parsed.previousReplyId}' not found.`;
      return sendRefusal(
        response,
        dialect,
        this.#responder.refuse(refusal(400, 'previous_response_not_found', message)),
      );
    }
    const { model, body } = parsed;
    const messages = [...earlier, ...parsed.messages];
    const request = { ...chatRequestOf(dialect, parsed), messages };
    const isFromCopilot = isCopilot(incoming.headers);
    const reply = this.#responder.respond(isFromCopilot ? fromCopilot(request) : request, signal);
    if (reply.kind === 'refusal') return sendRefusal(response, dialect, reply);

    const encoder = dialect.encoder({
      nonce: reply.nonce,
      model,
      createdAtSeconds: Math.floor(this.#clock.now() / 1000),
      inputTokens: estimateTokens(messages.reduce((sum, { text }) => sum + text.length, 0)),
      isCopilot: isFromCopilot,
      body,
    });
    if (encoder.replyId) this.#stored.store(encoder.replyId, [...messages, { role: 'assistant', text: '' }]);
    response.setHeader(dialect.name === 'messages' ? 'request-id' : 'x-request-id', `req_${reply.nonce}`);
    await (parsed.isStreamed ? sendStreamed : sendWhole)({
      response,
      reply,
      encoder,
      clock: this.#clock,
      signal,
    });
  }
}

export function chatRequestOf(dialect: Dialect, parsed: ParsedRequest): ChatRequest {
  const { model, messages, tools, isStreamed, maxTokens, structuredOutput, body } = parsed;
  return {
    model,
    messages,
    toolNames: tools.map(({ name }) => name),
    tools,
    isStreamed,
    ...(maxTokens !== undefined && { maxTokens }),
    ...(structuredOutput && { structuredOutput }),
    dialect: dialect.name,
    body,
  };
}

export function parseRequest(dialect: Dialect, bytes: Buffer): ParsedRequest | Refusal {
  try {
    const body: ParsedRequest['body'] = JSON.parse(bytes.toString());
    return { kind: 'request', body, ...dialect.decode(body) };
  } catch (error) {
    if (!(error instanceof ZodError)) {
      return refusal(400, 'invalid_json', `The request's body is not valid JSON: ${messageOf(error)}.`);
    }
    const [issue] = error.issues;
    const place = issue?.path.join('.') || 'the body';
    return refusal(
      400,
      'invalid_request',
      `This is not a ${dialect.name} request. At ${place}: ${issue?.message}.`,
    );
  }
}
