import type { Frame } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import { promptsOf } from '../../../core/play/script.ts';
import type { LlmSession } from '../../../core/ports/llm.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import { normalizeText } from '../../../core/text/normalize-text.ts';
import { askFinder, BUTTON_LABELS } from './find-selectors.ts';
import type { ChatSelectors } from './selector-chat.ts';
import { until } from './until.ts';

const WORDS =
  'This slow reply gives chatrig the time to see what the page looks like while it is busy.'.split(' ');

/** What `proposeSelectors` sends for; the session must serve it. */
export const SLOW_REPLY: Scenario = {
  id: 'chatrig~init',
  turns: [{ kind: 'content', chunks: WORDS.map((word) => ({ content: `${word} `, delayMs: 120 })) }],
};

const OTHER_SEND_KEY = 'ControlOrMeta+Enter';
const BUSY_WORDS = [
  /aria-busy/,
  /stream|generat|busy|running|progress/i,
  /stop|abort|cancel/i,
  /load|pending|typing/i,
];

/** Sends one message through the chat in this frame, and works out its selectors from what happens. */
export async function proposeSelectors(
  frame: Frame,
  llm: LlmSession,
  idleTimeoutMs: number,
): Promise<ChatSelectors> {
  const [prompt] = promptsOf(SLOW_REPLY);
  const { message = '', expected } = prompt ?? {};
  const { keyboard } = frame.page();
  const chunksSent = (): number =>
    Math.max(
      0,
      ...llm.ledger().map((exchange) => (exchange.kind === 'scripted' ? exchange.chunks.length : 0)),
    );
  const states = async (): Promise<Set<string>> => new Set(await askFinder(frame, 'states'));

  const input = await until(idleTimeoutMs / 3, async () => (await askFinder(frame, 'inputs'))[0]);
  if (input === undefined) {
    throw new ChatrigError('host', 'The page has no visible place to type.', {
      hint: 'If it needs a login or a click first, give "setup" or "storageState" in the config\'s surface.',
    });
  }
  const empty = await states();
  await frame.locator(input).filter({ visible: true }).click();
  await keyboard.insertText(message);
  const typed = await states();
  const isStillTyped = async (): Promise<boolean> => {
    const boxes = frame.locator(input);
    const texts = await boxes.evaluateAll((all) =>
      all.map((one) => ('value' in one ? one.value : one.textContent)),
    );
    return texts.join().includes(message);
  };
  const wasSent = async (): Promise<boolean> =>
    (await until(idleTimeoutMs / 6, async () => chunksSent() > 0)) ?? !(await isStillTyped());
  const sending = await sendSomehow(frame, wasSent);
  if (!(await until(idleTimeoutMs / 3, async () => chunksSent() >= 3)))
    throw mockNotAsked(llm, await isStillTyped());

  const early = await states();
  const [stop] = await askFinder(frame, 'buttons', BUTTON_LABELS.stop);
  await until(idleTimeoutMs, async () => chunksSent() >= WORDS.length - 5);
  const late = await states();
  // One that finds the reply only once it is whole would hide all lag and stalls.
  const whileGrowing = await askFinder(frame, 'responses', normalizeText(WORDS.slice(0, 4).join('')));
  const findResponse = async (): Promise<string | undefined> => {
    const found = await askFinder(frame, 'responses', expected?.endingPattern ?? '');
    return found.find((selector) => whileGrowing.includes(selector)) ?? found[0];
  };
  if ((await until(idleTimeoutMs, findResponse)) === undefined) {
    throw new ChatrigError('host', "The mock's reply never showed in the page.", {
      hint: 'Text inside an iframe, a shadow root or a canvas is not seen.',
    });
  }

  const whileStreaming = [...early].filter((each) => late.has(each) && !empty.has(each) && !typed.has(each));
  const busy = await until(idleTimeoutMs / 10, async () => {
    const after = await states();
    return bestBusy(whileStreaming.filter((each) => !after.has(each)));
  });
  const [newChat] = await askFinder(frame, 'buttons', BUTTON_LABELS.newChat);
  // Asked again now that the UI is idle, so that a class of the streaming state is not taken.
  const response = (await findResponse()) ?? '';
  return { input, response, busy, newChat, ...sending, stop };
}

/** Tries each usual way to send what has been typed, and says which one took. */
async function sendSomehow(
  frame: Frame,
  wasSent: () => Promise<boolean>,
): Promise<Pick<ChatSelectors, 'send' | 'sendKey'>> {
  const { keyboard } = frame.page();
  const [send] = await askFinder(frame, 'buttons', BUTTON_LABELS.send);
  await keyboard.press('Enter');
  if (await wasSent()) return {};
  await keyboard.press(OTHER_SEND_KEY);
  if (await wasSent()) return { sendKey: OTHER_SEND_KEY };
  const button = send === undefined ? undefined : frame.locator(send).filter({ visible: true });
  // A slow app may have taken Enter after all, and disabled its button.
  if (!button || (await button.count()) === 0 || (await button.isDisabled())) return {};
  await button.click();
  return { send };
}

function bestBusy(selectors: readonly string[]): string | undefined {
  const rank = (selector: string): number =>
    (BUSY_WORDS.findIndex((words) => words.test(selector)) + 99) % 99;
  return selectors.toSorted((one, other) => rank(one) - rank(other) || one.length - other.length)[0];
}

function mockNotAsked(llm: LlmSession, isStillTyped: boolean): ChatrigError {
  const refused = llm.ledger().find((exchange) => exchange.kind === 'unscripted');
  const hints = [
    isStillTyped &&
      'The message is still in its box after Enter, Ctrl+Enter and any Send button. If it is sent another way, write the config\'s "surface" with "send" or "sendKey".',
    'A folder is opened as /?llm=MOCK_URL. In a URL, a --setting or the "server" of the config, {llmUrl} stands for the mock\'s address.',
  ];
  const message = refused
    ? `The mock refused the app's request: ${refused.reason}`
    : 'The app never asked the mock.';
  return new ChatrigError('host', message, { hint: hints.filter(Boolean).join('\n') });
}
