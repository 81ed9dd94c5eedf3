import { ChatrigError } from '../../../core/errors.ts';
import type { LlmSession } from '../../../core/ports/llm.ts';
import type { SideRequestRule } from '../../../core/scenario/reply-rules.ts';
import { rulesAgainst } from '../../../core/scenario/side-requests.ts';
import { ask } from '../../page/reader-client.ts';
import type { ChatPlace, ChatSelectors } from '../../page/surfaces/selector-chat.ts';
import type { SurfaceHost } from '../../page/surfaces/surface.ts';
import { sendFirstMessage } from './first-message.ts';
import { answered, type SeenReply, statesOf, type Trial, watchReply } from './trial-chat.ts';
import {
  askAgain,
  entryCounts,
  findChatList,
  findNewChat,
  findStop,
  type KnownChat,
  leaveForeignChat,
} from './try-controls.ts';
import { findMessageControls } from './try-message-controls.ts';

const BUSY_WORDS = [
  /aria-busy/,
  /stop|abort|cancel|interrupt/i,
  /stream|generat|busy|running|working|progress/i,
  /load|pending|typing|thinking/i,
  /:has-text|svg > rect/,
];

export interface Proposal {
  readonly selectors: ChatSelectors;
  readonly sideRequests: readonly SideRequestRule[];
  /** The end of a reply was nowhere in the page, which no selector can mend. */
  readonly losesWords: boolean;
}

/** Holds a few short chats, and works out the selectors from what happens. Each is tried before it is given. */
export async function proposeSelectors(
  place: ChatPlace,
  input: string,
  llm: LlmSession,
  host: SurfaceHost,
): Promise<Proposal> {
  const trial: Trial = { ...host, place, llm };
  const { idleStates, ...sending } = await sendFirstMessage(trial, input);
  const first = (await watchReply(trial, [])) ?? notShown(llm);
  let signs = await goneSoon(
    trial,
    first.states.filter((state) => !idleStates.has(state)),
  );
  let responses = await stillFollowing(trial, first, first.responses);

  const selectors = (): ChatSelectors => ({
    input,
    response: responses[0] ?? '',
    busy: bestBusy(signs),
    ...sending,
  });
  // Whose chat is open is settled once, before the controls are tried.
  const chat: KnownChat = {
    ...trial,
    place: { frame: () => place.frame(), reload: () => place.reload() },
    selectors,
  };
  // What held for one reply may have been its place or its text, or the wait for a first title.
  const confirm = async (seen: SeenReply | undefined): Promise<void> => {
    if (!seen) return;
    const kept = responses.filter((selector) => seen.responses.includes(selector));
    responses = await stillFollowing(trial, seen, kept.length > 0 ? kept : seen.responses);
    signs = await goneSoon(
      trial,
      signs.filter((sign) => seen.states.includes(sign)),
    );
  };
  const mayPressNewChat = await leaveForeignChat({ ...chat, place });
  const second = await askAgain(chat);
  await confirm(second);
  const main = first.exchange.request;
  const others = answered(trial).flatMap((each) => (each === second?.exchange ? [] : (each.request ?? [])));

  const stop = await findStop(chat, first.isWhole);
  const entries = await entryCounts(trial);
  const { newChat, next } = (mayPressNewChat && (await findNewChat(chat))) || {};
  await confirm(next);
  const chatList = next && (await findChatList(chat, entries, first.mark));
  const known = { ...selectors(), newChat, stop, chatList };
  const controls = await findMessageControls({ ...chat, selectors: () => known });
  return {
    selectors: { ...known, ...controls },
    losesWords: !first.isWhole || second?.isWhole === false,
    sideRequests: main ? rulesAgainst(main, others) : [],
  };
}

/** Those of the states that end with the reply. */
async function goneSoon(trial: Trial, states: readonly string[]): Promise<string[]> {
  let gone: string[] = [];
  await trial.progress.until('reaction', async () => {
    const now = await statesOf(trial);
    gone = states.filter((state) => !now.has(state));
    return gone.some((state) => rankAsBusy(state) < BUSY_WORDS.length) || gone.length === states.length;
  });
  return gone;
}

/** Asked again once the UI is idle, so that a class of the streaming state is not taken. */
async function stillFollowing(
  trial: Trial,
  seen: SeenReply,
  selectors: readonly string[],
): Promise<readonly string[]> {
  const now = await ask(await trial.place.frame(), 'responses', seen.mark);
  const kept = selectors.filter((selector) => now.includes(selector));
  return kept.length > 0 ? kept : now;
}

/** Lowest for the plainest words, and highest for one that goes by a place. */
function rankAsBusy(selector: string): number {
  if (selector.includes(':nth-')) return BUSY_WORDS.length + 1;
  // A button's text goes with the language, so a name is better.
  const named = selector.replace(/(?<=:has-text).*/, '');
  const rank = BUSY_WORDS.findIndex((words) => words.test(named));
  return rank < 0 ? BUSY_WORDS.length : rank;
}

function bestBusy(selectors: readonly string[]): string | undefined {
  const [best] = selectors.toSorted((one, other) => rankAsBusy(one) - rankAsBusy(other));
  // A button that is there only during a reply needs no test of its text or icon.
  return selectors.find((plain) => best?.startsWith(`${plain}:has`)) ?? best;
}

function notShown(llm: LlmSession): never {
  const refused = llm.ledger().find((exchange) => exchange.kind === 'unscripted');
  if (refused && llm.ledger().every(({ kind }) => kind !== 'scripted'))
    throw new ChatrigError('host', `The mock refused the app's request: ${refused.reason}`);
  throw new ChatrigError('host', "The mock's reply never showed in the page.", {
    hint: "Text in a canvas, a closed shadow root or another origin's frame than the input's is not seen.",
  });
}
