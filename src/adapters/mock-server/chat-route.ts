import { randomBytes } from 'node:crypto';
import type { Clock } from '../../core/ports/clock.ts';
import { type Refusal, refusal } from '../../core/responder/reply.ts';
import type { Responder } from '../../core/responder/responder.ts';
import type { ChatRequest } from '../../core/scenario/chat-request.ts';
import { withViolations } from '../../core/scenario/violations.ts';
import { BackgroundReply } from './background-reply.ts';
import { fromCopilot, isCopilot } from './copilot.ts';
import type { DecodedRequest } from './dialects/dialect.ts';
import { inputTokensOf, type ReplyContext } from './dialects/encoder.ts';
import type { Call } from './listen.ts';
import { type Body, parseBody, readBody } from './read-body.ts';
import { sendJson, sendRefusal, sendStreamed, sendWhole } from './send-reply.ts';
import type { StoredReplies } from './stored-replies.ts';

/** Some UIs lose text that they read together with the end of the stream, as one that is behind does. */
export const DEFAULT_END_GAP_MS = 100;

export interface ParsedRequest extends DecodedRequest {
  readonly kind: 'request';
  readonly body: Body;
}

interface Session {
  readonly responder: Responder;
  readonly stored: StoredReplies;
  readonly clock: Clock;
  readonly endGapMs: number;
}

/** Carries one chat request to the responder, and its reply back. */
export async function answerChat(call: Call, { responder, stored, clock, endGapMs }: Session): Promise<void> {
  const { response, dialect, path, query, signal } = call;
  const bytes = await readBody(call.request);
  const parsed = Buffer.isBuffer(bytes) ? parseRequest(call, bytes, stored) : bytes;
  if (parsed.kind === 'refusal') return sendRefusal(call, responder.refuse(parsed));
  if (parsed.answer) return sendJson(response, 200, parsed.answer);

  const earlier = stored.before(parsed.previousReplyId);
  if (!earlier) {
    const message =
      dialect.unknownReplyMessage ?? `Previous response with id '${parsed.previousReplyId}' not found.`;
    return sendRefusal(call, responder.refuse(refusal(400, 'previous_response_not_found', message)));
  }
  const { model, tools, body, isStreamed, conversationId } = parsed;
  if (conversationId !== undefined && !stored.conversations.has(conversationId)) {
    const message = `Conversation with id '${conversationId}' not found. Each launch has a new mock, with none.`;
    return sendRefusal(call, responder.refuse(refusal(404, 'conversation_not_found', message)));
  }
  const messages = [...earlier, ...parsed.messages];
  const isFromCopilot = isCopilot(call.request.headers);
  // Copilot needs no gap, and would animate its busy sign all through one.
  const gapMs = isStreamed && !isFromCopilot ? endGapMs : 0;
  const cancellation = parsed.isBackground ? new AbortController() : undefined;
  const asked = withViolations(chatRequestOf(call, { ...parsed, messages }), parsed.judge?.(messages) ?? []);
  const reply = responder.respond(asked, cancellation?.signal ?? signal, gapMs);
  if (reply.kind === 'refusal') return sendRefusal(call, reply);

  const context: ReplyContext = {
    nonce: reply.nonce,
    key: randomBytes(16).toString('hex'),
    ending: reply.ending,
    thinkingAs: reply.thinkingAs,
    quirks: reply.quirks,
    createdAtSeconds: Math.floor(clock.now() / 1000),
    inputTokens: inputTokensOf(messages),
    isCopilot: isFromCopilot,
    model,
    tools,
    path,
    query,
    headers: call.request.headers,
    body,
    cancelled: cancellation?.signal,
    errorBody: dialect.errorBody,
  };
  const encoder = new dialect.Encoder(context);
  const onEnd = (): void => parsed.onEnd?.(encoder);
  response.setHeader(dialect.requestIdHeader ?? 'x-request-id', `req_${reply.nonce}`);
  if (!cancellation) {
    stored.store(messages, { encoder });
    return (isStreamed ? sendStreamed : sendWhole)({ ...call, reply, encoder, clock }).then(onEnd);
  }

  const background = new BackgroundReply(reply, cancellation);
  const stream = (client: Call): Promise<void> => {
    const own = new dialect.Encoder({ ...context, query: client.query });
    return sendStreamed({ ...client, reply: background.follow(client.signal), encoder: own, clock });
  };
  stored.store(messages, {
    encoder,
    cancel: () => background.cancel(),
    resume: isStreamed ? stream : undefined,
  });
  await Promise.all([
    isStreamed ? stream(call) : sendJson(response, 200, encoder.whole()),
    background.play(encoder, onEnd),
  ]);
}

export function parseRequest(
  { dialect, path, request }: Call,
  bytes: Buffer,
  stored?: StoredReplies,
): ParsedRequest | Refusal {
  return parseBody(bytes, dialect.name, (body) => ({
    kind: 'request',
    body,
    ...dialect.decode(body, path, { headers: request.headers, stored }),
  }));
}

export function chatRequestOf(call: Call, parsed: ParsedRequest): ChatRequest {
  const { model, messages, tools, isStreamed, structuredOutput, body } = parsed;
  const request: ChatRequest = {
    model,
    messages,
    toolNames: tools.map(({ name }) => name),
    tools,
    isStreamed,
    ...(structuredOutput && { structuredOutput }),
    dialect: call.dialect.name,
    body,
  };
  return isCopilot(call.request.headers) ? fromCopilot(request, call.request.headers) : request;
}
