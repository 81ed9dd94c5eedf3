import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame } from 'playwright';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import { promptsOf } from '../../../core/play/script.ts';
import type { LlmSession } from '../../../core/ports/llm.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import type { LaunchedApp } from '../launchers/launcher.ts';
import { askFinder, BUTTON_LABELS } from './find-selectors.ts';
import type { ChatSelectors } from './selector-chat.ts';
import { shownWebviews } from './webview-frames.ts';

const WORDS =
  'This slow reply gives chatrig the time to see what the page looks like while it is busy.'.split(' ');

/** What `proposeSelectors` sends for; the session must serve it. */
export const SLOW_REPLY: Scenario = {
  id: 'chatrig~init',
  turns: [{ kind: 'content', chunks: WORDS.map((word) => ({ content: `${word} `, delayMs: 120 })) }],
};

const POLL_MS = 50;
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
  patienceMs: number,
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

  const input = await until(patienceMs / 3, async () => (await askFinder(frame, 'inputs'))[0]);
  if (input === undefined) {
    throw new ChatrigError('host', 'The page has no visible place to type.', {
      hint: 'If it needs a login or a click first, give "setup" or "storageState" in the config\'s surface.',
    });
  }
  const empty = await states();
  await frame.locator(input).filter({ visible: true }).click();
  await keyboard.insertText(message);
  const typed = await states();
  const [sendButton] = await askFinder(frame, 'buttons', BUTTON_LABELS.send);
  await keyboard.press('Enter');
  const enterSends = await until(patienceMs / 6, async () => chunksSent() > 0);
  if (!enterSends && sendButton !== undefined)
    await frame.locator(sendButton).filter({ visible: true }).click();
  if (!(await until(patienceMs / 3, async () => chunksSent() >= 3))) throw mockNotAsked(llm);

  const early = await states();
  const [stop] = await askFinder(frame, 'buttons', BUTTON_LABELS.stop);
  await until(patienceMs, async () => chunksSent() >= WORDS.length - 5);
  const late = await states();
  const findResponse = async (): Promise<string | undefined> =>
    (await askFinder(frame, 'responses', expected?.endingPattern ?? ''))[0];
  if ((await until(patienceMs, findResponse)) === undefined) {
    throw new ChatrigError('host', "The mock's reply never showed in the page.", {
      hint: 'Text inside an iframe, a shadow root or a canvas is not seen.',
    });
  }

  const whileStreaming = [...early].filter((each) => late.has(each) && !empty.has(each) && !typed.has(each));
  const busy = await until(patienceMs / 10, async () => {
    const after = await states();
    return bestBusy(whileStreaming.filter((each) => !after.has(each)));
  });
  const [newChat] = await askFinder(frame, 'buttons', BUTTON_LABELS.newChat);
  // Asked again now that the UI is idle, so that a class of the streaming state is not taken.
  const response = (await findResponse()) ?? '';
  return { input, response, busy, newChat, send: enterSends ? undefined : sendButton, stop };
}

function bestBusy(selectors: readonly string[]): string | undefined {
  const rank = (selector: string): number =>
    (BUSY_WORDS.findIndex((words) => words.test(selector)) + 99) % 99;
  return selectors.toSorted((one, other) => rank(one) - rank(other) || one.length - other.length)[0];
}

function mockNotAsked(llm: LlmSession): ChatrigError {
  const refused = llm.ledger().find((exchange) => exchange.kind === 'unscripted');
  return new ChatrigError(
    'host',
    refused
      ? `The mock refused the app's request: ${refused.reason}`
      : 'A message was sent, but the app never asked the mock.',
    {
      hint: 'A folder is opened as /?llm=MOCK_URL. In a URL, a --setting or the "server" of the config, {llmUrl} stands for the mock\'s address.',
    },
  );
}

/** Runs a command, and gives the webview that it shows. */
export async function webviewOpenedBy(
  command: string,
  app: LaunchedApp,
  patienceMs: number,
): Promise<{ title: string; frame: Frame }> {
  const { bridge, page } = app;
  if (!bridge) throw new ChatrigError('usage', '--command is for an extension in VS Code.');
  await bridge.ready();
  await bridge.checkExtensions();
  const { id, known } = await bridge.call('findCommand', command);
  let failure: unknown;
  bridge.call('executeCommand', id ?? command, []).catch((error: unknown) => {
    failure = error;
  });
  const shown = await until(patienceMs, async () => {
    if (failure === undefined) return (await shownWebviews(page)).loaded.at(-1);
    await bridge.checkExtensions();
    const hint = id === undefined ? suggestNearest(command, known) : undefined;
    throw new ChatrigError('host', `The command "${command}" failed: ${messageOf(failure)}`, { hint });
  });
  if (shown) return shown;
  throw new ChatrigError('host', `The command "${command}" showed no webview.`, {
    hint: 'For a view in a side bar, the command is the id of the view followed by ".focus".',
  });
}

/** The first truthy answer within the time, if there is one. */
async function until<T>(withinMs: number, ask: () => Promise<T>): Promise<T | undefined> {
  for (
    const deadlineMs = performance.now() + withinMs;
    performance.now() < deadlineMs;
    await sleep(POLL_MS)
  ) {
    const answer = await ask();
    if (answer) return answer;
  }
  return undefined;
}
