import { ChatrigError } from '../errors.ts';
import type { Span } from '../ports/instruments.ts';
import type { ScriptedExchange } from '../ports/llm.ts';
import { backgroundReply, threadFiller } from '../scenario/built-in/fillers.ts';
import type { Scenario, StartingChat } from '../scenario/scenario.ts';
import { type ExpectedReply, expectReply } from '../text/expected-reply.ts';
import type { LiveChat } from './live-chat.ts';
import { promptsOf } from './script.ts';
import { sendUnmeasured } from './send-message.ts';

/** What bringing a scenario's chat about left. */
export interface ChatStart {
  readonly reopening?: Span;
  /** The reply that streams in the other chat. */
  readonly background?: ScriptedExchange;
}

const BRIEF_MESSAGES = 4;
/** How much a thread may grow by being played in again, before a new one is built. */
const MAX_GROWTH = 0.08;
/** The other reply ends first, so that the app comes to rest when the measured one does. */
const BACKGROUND_SHARE = 0.7;

/** Brings about the scenario's `chat` in the open one. With `isBuilt`, that has its messages already. */
export async function startChat(
  live: LiveChat,
  scenario: Scenario,
  isBuilt: boolean,
  beforeTiming?: () => Promise<void>,
): Promise<ChatStart> {
  const { chat } = scenario;
  if (!chat) return {};
  if (chat.kind === 'second') return { background: await leaveStreaming(live, scenario) };
  const count = Math.ceil(chat.messages / 2);
  // The last is sent anew before reopening, as the chat is found by it.
  const first = isBuilt ? count - Number(chat.kind === 'reopened') : 0;
  let last: ScriptedExchange | undefined;
  for (let index = first; index < count; index += 1) last = await post(live, threadFiller(index));
  if (chat.kind === 'long') return {};
  const withNonce = last?.chunks[0]?.content.split(' ', 2).join(' ') ?? '';
  await beforeTiming?.();
  await live.require({ kind: 'new-chat' });
  const startMs = live.progress.clock.now();
  const { span } = await live.require({ kind: 'open-chat', text: withNonce });
  return { reopening: span ?? { startMs, endMs: live.progress.clock.now() } };
}

/** Throws unless the other reply went on, as the play would have had half the work. */
export function checkBackground({ background }: ChatStart): void {
  if (background?.status === 'cancelled')
    throw new ChatrigError('host', 'The app ended the reply in the chat that was left.');
}

/** Whether the play of this number, from 0, goes on in the thread of the one before. That saves most of the time. */
export function reusesThread(scenario: Scenario, play: number): boolean {
  const { chat } = scenario;
  if (!chat || chat.kind === 'second') return false;
  const added = 2 * (promptsOf(scenario).length + Number(chat.kind === 'reopened'));
  return play % (1 + Math.floor((MAX_GROWTH * chat.messages) / added)) > 0;
}

/** The same steps with few messages. */
export function briefChat(
  chat: StartingChat | undefined,
  messages = BRIEF_MESSAGES,
): StartingChat | undefined {
  return chat && 'messages' in chat && chat.messages > messages ? { ...chat, messages } : chat;
}

/** How many messages the user sends to bring it about. */
export function messagesBefore({ chat }: Scenario): number {
  return !chat ? 0 : chat.kind === 'second' ? 1 : Math.ceil(chat.messages / 2);
}

/** The mock holds the other reply until the scenario's own is asked for, so they overlap alike in every play. */
async function leaveStreaming(live: LiveChat, scenario: Scenario): Promise<ScriptedExchange> {
  const other = backgroundReply(BACKGROUND_SHARE * (promptsOf(scenario)[0]?.expected.scriptedMs ?? 0));
  live.mock.session.hold(other.id, 1);
  const exchange = await post(live, other, openingOf(other));
  await live.require({ kind: 'new-chat' });
  return exchange;
}

/** Only the first line, since a UI may hold the end of a chunk back until more comes. */
function openingOf({ turns: [turn] }: Scenario): ExpectedReply | undefined {
  const [content = ''] = (turn?.kind === 'content' && turn.chunks[0]?.content.split('\n')) || [];
  return expectReply([{ kind: 'content', chunks: [{ content, delayMs: 0 }] }]);
}

async function post(live: LiveChat, scenario: Scenario, opening?: ExpectedReply): Promise<ScriptedExchange> {
  live.mock.session.add(scenario);
  for (const { message, expected } of promptsOf(scenario))
    await sendUnmeasured(live, message, opening ?? expected, opening !== undefined);
  const exchange = live.mock.scripted(scenario.id).at(-1);
  live.mock.take();
  if (!exchange)
    throw new ChatrigError(
      'host',
      'The mock was never asked for a reply that comes before the measured one.',
    );
  if (!opening) await untilEnded(live, exchange);
  return exchange;
}

export async function untilEnded(
  { progress }: Pick<LiveChat, 'progress'>,
  exchange: ScriptedExchange,
): Promise<void> {
  await progress.until('task', () => exchange.status !== 'streaming');
}
