import { ChatrigError } from '../errors.ts';
import type { Exchange, ScriptedExchange } from '../ports/llm.ts';
import type { ChatRequest } from '../scenario/chat-request.ts';
import { NONCE_LENGTH, type Scenario } from '../scenario/scenario.ts';
import { asksForALabel, GREETING_ID } from '../scenario/side-requests.ts';
import { expectReply } from '../text/expected-reply.ts';
import type { LiveChat } from './live-chat.ts';
import { playPrompt } from './play-scenario.ts';
import { promptsOf } from './script.ts';

const OPENING = { content: '{{nonce}} is the mock, ', delayMs: 20 };

/** The first message of a warm launch. It takes the cost of being first, and shows what the app asks of the model. */
export const GREETING: Scenario = {
  id: GREETING_ID,
  turns: [
    {
      kind: 'content',
      chunks: [
        OPENING,
        { content: 'which answers ', delayMs: 20 },
        { content: 'from a script.', delayMs: 20 },
      ],
    },
  ],
};

/** Only its first words must show, so that an app that loses the rest gets as far as the checks. */
export async function greet(live: LiveChat): Promise<void> {
  const [prompt] = promptsOf(GREETING);
  const turn = { kind: 'content', chunks: [OPENING] } as const;
  const expected = expectReply([turn]);
  if (!prompt || !expected) return;
  // With no busy sign, the reply counts as done while the mock may still be sending the rest.
  const played = await playPrompt(live, GREETING_ID, { ...prompt, turns: [{ index: 0, turn }], expected });
  if (played.reply.idleAtMs === undefined) await live.settled();
  const exchanges = played.ledger.filter(isAnswered);
  const shown = exchanges.find((exchange) => played.reply.frames.at(-1)?.tail.includes(nonceOf(exchange)));
  if (!shown?.request) return;
  const main = shown.request;
  const others = exchanges.flatMap(({ request = main }) => (request === main ? [] : request));
  if (others.some((other) => isMoreLikeAChat(other, main))) {
    throw new ChatrigError(
      'host',
      'What was taken for the reply answers a request that the app makes for itself, such as for a title.',
      {
        hint: 'surface.response must match the reply that grows with the stream. `chatrig init --force` finds it.',
      },
    );
  }
  live.mock.noteMainRequest(main, others);
}

export function isAnswered(exchange: Exchange): exchange is ScriptedExchange {
  return exchange.kind === 'scripted' && exchange.chunks.length > 0;
}

/** Of a reply that opens with it. */
export function nonceOf({ chunks }: ScriptedExchange): string {
  return chunks[0]?.content.slice(0, NONCE_LENGTH) ?? '';
}

function isMoreLikeAChat(one: ChatRequest, other: ChatRequest): boolean {
  return asksForALabel(other) && !asksForALabel(one) && one.isStreamed !== false;
}
