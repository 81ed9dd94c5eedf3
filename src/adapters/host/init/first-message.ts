import { ChatrigError, NeverAsked } from '../../../core/errors.ts';
import { textInBox, typeInto, waitForControl } from '../surfaces/controls.ts';
import { askFinder, CONTROL_LABELS, matchesOnScreen } from '../surfaces/find-selectors.ts';
import type { ChatSelectors } from '../surfaces/selector-chat.ts';
import { until } from '../surfaces/until.ts';
import { statesOf, TRIAL_MESSAGE, type Trial } from './trial-chat.ts';

const SEND_KEYS = ['Enter', 'ControlOrMeta+Enter'];
const LOADING = /load|connect|init|spinner|skeleton|wait|pending|disabled/i;

type Sending = Pick<ChatSelectors, 'send' | 'sendKey'>;

export interface FirstMessage extends Sending {
  readonly ready?: string;
  /** What matched before it was sent. */
  readonly idleStates: ReadonlySet<string>;
}

/** Tries each usual way to send a message, again and again as the app may still be loading, and says which took. */
export async function sendFirstMessage(trial: Trial, input: string): Promise<FirstMessage> {
  const { llm, idleTimeoutMs } = trial;
  const box = async () => waitForControl(trial, 'input', input, idleTimeoutMs / 3);
  const isTyped = async (): Promise<boolean> => (await textInBox(await box())).includes(TRIAL_MESSAGE);
  const wasAsked = async (): Promise<boolean> => llm.ledger().length > 0;
  const wasTaken = async (): Promise<boolean> =>
    (await wasAsked()) || askFinder(await trial.frame(), 'showsPrompt').catch(() => false);

  let deaf: Set<string> | undefined;
  let wasEverTyped = false;
  for (const deadlineMs = performance.now() + idleTimeoutMs / 2; performance.now() < deadlineMs; ) {
    for (const way of [...SEND_KEYS, 'button']) {
      const empty = await statesOf(trial);
      await typeInto(await box(), TRIAL_MESSAGE, (2 * idleTimeoutMs) / 3);
      const typed = await statesOf(trial);
      deaf ??= typed;
      const sending = await send(trial, way);
      if (!sending) continue;
      const wasCleared = async (): Promise<boolean> => !(await isTyped().catch(() => false));
      await until(idleTimeoutMs / 15, async () => (await wasAsked()) || wasCleared());
      wasEverTyped = !(await wasCleared());
      const isTaken = wasEverTyped ? await wasAsked() : await until(idleTimeoutMs / 10, wasTaken);
      // One that has left the page may be on its way to a real provider.
      if (!isTaken && !trial.requests?.hasSentMessage) continue;
      if (!(await until(idleTimeoutMs / 2, wasAsked))) throw neverAsked(false);
      const ready = deaf === typed ? undefined : readySign(deaf, typed, empty);
      return { ...sending, ready, idleStates: new Set([...empty, ...typed]) };
    }
  }
  throw neverAsked(wasEverTyped);
}

async function send(trial: Trial, way: string): Promise<Sending | undefined> {
  const frame = await trial.frame();
  if (way !== 'button') {
    await frame.page().keyboard.press(way);
    return way === 'Enter' ? {} : { sendKey: way };
  }
  for (const selector of await askFinder(frame, 'buttons', CONTROL_LABELS.send)) {
    const [button] = await matchesOnScreen(frame, selector);
    if (!button || (await button.isDisabled())) continue;
    await button.click();
    return { send: selector };
  }
  return undefined;
}

/** What changed between a message that was ignored and one that was taken, if it speaks of loading. */
function readySign(
  deaf: ReadonlySet<string>,
  typed: ReadonlySet<string>,
  empty: ReadonlySet<string>,
): string | undefined {
  const come = [...typed].find(
    (state) => !deaf.has(state) && empty.has(state) && /ready|loaded|connected|hydrated/i.test(state),
  );
  const gone = [...deaf].find((state) => !typed.has(state) && !empty.has(state) && LOADING.test(state));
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
