import { ChatrigError, NeverAsked } from '../../../core/errors.ts';
import { ask } from '../../page/reader-client.ts';
import { CONTROL_LABELS, matchesOnScreen } from '../../page/surfaces/find-selectors.ts';
import type { ChatSelectors } from '../../page/surfaces/selector-chat.ts';
import { chatWith, statesOf, TRIAL_MESSAGE, type Trial } from './trial-chat.ts';

/** No reply is known yet. */
const NO_MATCH = ':not(*)';
const LOADING = /load|connect|init|spinner|skeleton|wait|pending|disabled/i;

type Sending = Pick<ChatSelectors, 'send' | 'sendKey'>;

export interface FirstMessage extends Sending {
  readonly ready?: string;
  /** What matched before it was sent. */
  readonly idleStates: ReadonlySet<string>;
}

/** Tries each usual way to send a message, again and again as the app may still be loading, and says which took. */
export async function sendFirstMessage(trial: Trial, input: string): Promise<FirstMessage> {
  const { app, llm, place, progress } = trial;
  const chat = chatWith(trial, { input, response: NO_MATCH });
  const isTyped = async (): Promise<boolean> => (await chat.view([])).draft.includes(TRIAL_MESSAGE);
  const wasAsked = (): boolean => llm.ledger().length > 0;
  const wasTaken = async (): Promise<boolean> =>
    wasAsked() || ask(await place.frame(), 'showsPrompt').catch(() => false);

  let atFirst: Set<string> | undefined;
  let isStillTyped = false;
  const isLate = progress.deadline('control');
  while (!isLate()) {
    for (const way of ['Enter', 'ControlOrMeta+Enter', 'button']) {
      const empty = await statesOf(trial);
      await chat.do({ kind: 'enter', text: TRIAL_MESSAGE });
      const typed = await statesOf(trial);
      atFirst ??= typed;
      const sending = way === 'button' ? await sendButton(trial) : way === 'Enter' ? {} : { sendKey: way };
      if (!sending) continue;
      await chatWith(trial, { input, response: NO_MATCH, ...sending }).do({ kind: 'submit' });
      await progress.until('reaction', async () => wasAsked() || !(await isTyped()));
      isStillTyped = await isTyped();
      const isTaken = isStillTyped ? wasAsked() : await progress.until('reaction', wasTaken);
      // One that has left the page may be on its way to a real provider.
      if (!isTaken && !app.requests?.hasSentMessage) continue;
      if (!(await progress.until('control', wasAsked))) throw neverAsked(false);
      const ready = atFirst === typed ? undefined : readySign(atFirst, typed, empty);
      return { ...sending, ready, idleStates: new Set([...empty, ...typed]) };
    }
  }
  throw neverAsked(isStillTyped);
}

async function sendButton({ place }: Trial): Promise<Sending | undefined> {
  const frame = await place.frame();
  for (const send of await ask(frame, 'buttons', CONTROL_LABELS.send)) {
    const [button] = await matchesOnScreen(frame, send);
    if (await button?.isEnabled()) return { send };
  }
  return undefined;
}

/** What changed between a message that was ignored and one that was taken, if it speaks of loading. */
function readySign(
  ignored: ReadonlySet<string>,
  typed: ReadonlySet<string>,
  empty: ReadonlySet<string>,
): string | undefined {
  const come = [...typed].find(
    (state) => !ignored.has(state) && empty.has(state) && /ready|loaded|connected|hydrated/i.test(state),
  );
  const gone = [...ignored].find((state) => !typed.has(state) && !empty.has(state) && LOADING.test(state));
  return come ?? (gone && `body:not(:has(${gone}))`);
}

function neverAsked(isStillTyped: boolean): ChatrigError {
  const hint =
    'A folder is opened as /?llm=MOCK_URL. In a URL, a --setting or the "server" of the config, {llmUrl} stands for the mock\'s address, and "setup" is told it.';
  if (!isStillTyped) return new NeverAsked('', { hint });
  return new ChatrigError('host', 'The app never asked the mock.', {
    hint: `The message is still in its box after Enter, Ctrl+Enter and any Send button. If it is sent another way, write the config's "surface" with "send" or "sendKey".\n${hint}`,
  });
}
