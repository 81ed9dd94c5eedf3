import { constants, existsSync } from 'node:fs';
import { access, mkdir } from 'node:fs/promises';
import { basename, dirname, extname } from 'node:path';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import type { Clock } from '../../../core/ports/clock.ts';
import { refusal } from '../../../core/responder/reply.ts';
import type { ReplyRules } from '../../../core/scenario/reply-rules.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import { SideRequests } from '../../../core/scenario/side-requests.ts';
import { writeWhole } from '../../system/write-file.ts';
import { chatRequestOf, parseRequest } from '../chat-route.ts';
import { originRefusal } from '../cors.ts';
import { type Call, type Listener, type ListenOptions, listen } from '../listen.ts';
import { readBody } from '../read-body.ts';
import { sendRefusal } from '../send-reply.ts';
import { Conversations } from './conversations.ts';
import { forward, parseEndpoint, targetOf } from './forward.ts';
import { secretsOf } from './redact.ts';
import { ReplyTap } from './reply-tap.ts';

export interface RecordingOptions extends ListenOptions, ReplyRules {
  readonly clock: Clock;
  /** The real endpoint. */
  readonly url: string;
  /** A JSON file that does not exist yet. Its name gives the scenario's id. */
  readonly file: string;
  readonly onSaved: (scenario: Scenario) => void;
  /** Told why a reply was passed on but not saved. */
  readonly onSkipped: (reason: string) => void;
}

/** Passes every request on to a real endpoint, and saves each chat reply as a turn of a scenario. */
export async function startRecordingProxy(options: RecordingOptions): Promise<Listener> {
  const { clock, file, onSaved, onSkipped } = options;
  const endpoint = parseEndpoint(options.url);
  await checkFile(file);
  const conversations = new Conversations(basename(file, extname(file)).replaceAll(']', '-'));
  // Each save waits for the one before, so that an older list cannot replace a newer one.
  let lastSave = Promise.resolve();

  const relay = async (call: Call): Promise<void> => {
    const { request, response, path, dialect, signal } = call;
    const body = call.isOriginAllowed ? await readBody(request) : originRefusal(request);
    if (!Buffer.isBuffer(body)) return sendRefusal(call, body);

    const target = targetOf(endpoint, request.url ?? '/');
    const tap = new ReplyTap(clock, dialect.streamsLines === true);
    let status: number;
    try {
      status = await forward(call, target, body, (bytes) => tap.feed(bytes));
    } catch (error) {
      const cause = messageOf((error as Error).cause ?? error);
      const reason = signal.aborted
        ? 'the client left'
        : `the connection to ${endpoint.host} failed: ${cause}`;
      onSkipped(reason);
      if (response.headersSent || signal.aborted) return void response.destroy();
      return sendRefusal(call, refusal(502, 'endpoint_failed', `Not recorded: ${reason}.`));
    }
    // Saved before the response ends, so that the client's next request finds its place.
    if (request.method === 'POST' && dialect.route.test(path)) {
      await save(call, body, status, tap, target).catch((error: unknown) => onSkipped(messageOf(error)));
    }
    response.end();
  };

  const save = async (
    call: Call,
    body: Buffer,
    status: number,
    tap: ReplyTap,
    target: URL,
  ): Promise<void> => {
    if (status !== 200) throw new Error(`${endpoint.host} answered with HTTP ${status}`);
    const parsed = parseRequest(call, body);
    if (parsed.kind === 'refusal') throw new Error(parsed.message);
    const asked = chatRequestOf(call, parsed);
    if (new SideRequests(options.sideRequests).ruleFor(asked)) throw new Error('it is a side request');
    const scenario = conversations.add({
      ...tap.finish(),
      messages: asked.messages,
      previousReplyId: parsed.previousReplyId,
      // A conversation's id stands for its newest reply.
      ...(parsed.conversationId && {
        previousReplyId: parsed.conversationId,
        replyId: parsed.conversationId,
      }),
      secrets: secretsOf(call.request.headers, target),
    });
    lastSave = lastSave
      .catch(() => {})
      .then(() => writeWhole(file, `${JSON.stringify(conversations.scenarios, null, 2)}\n`));
    await lastSave;
    onSaved(scenario);
  };

  const listener = await listen(options, relay);
  // The first use of `fetch` loads it, which would count as the endpoint's time to its first chunk.
  await fetch(listener.url, { method: 'OPTIONS' }).catch(() => {});
  return listener;
}

/** Before any request is paid for. */
async function checkFile(file: string): Promise<void> {
  const hint = 'Name a new .json file with --record-to.';
  if (!/^\.jsonc?$/i.test(extname(file)))
    throw new ChatrigError('usage', `${file} is not a .json file.`, { hint });
  if (existsSync(file))
    throw new ChatrigError('usage', `${file} exists, and a recording would replace it.`, { hint });
  try {
    await mkdir(dirname(file), { recursive: true });
    await access(dirname(file), constants.W_OK);
  } catch (cause) {
    throw new ChatrigError('output', `Cannot write ${file}: ${messageOf(cause)}.`, { hint, cause });
  }
}
