import type { Frame } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { LlmSession } from '../../../core/ports/llm.ts';
import type { Progress } from '../../../core/progress.ts';
import { ask } from '../../page/reader-client.ts';
import { inSomeFrame } from '../../page/surfaces/find-selectors.ts';
import { PagePlace, setUpPage } from '../../page/surfaces/page-surface.ts';
import { type ChatPlace, selectorChat } from '../../page/surfaces/selector-chat.ts';
import { type OpenSurface, runSetup, type Surface, type SurfaceHost } from '../../page/surfaces/surface.ts';
import { webviewOpenedBy } from '../../vscode/chat/webview-opened-by.ts';
import { WebviewPlace } from '../../vscode/chat/webview-surface.ts';
import { bridgeOf } from '../../vscode/vscode-bridge.ts';
import type { SurfaceOptions } from '../surface-for.ts';
import { type Proposal, proposeSelectors } from './propose-selectors.ts';

export interface FoundChat extends Proposal {
  readonly place:
    | { readonly kind: 'page' }
    | { readonly kind: 'webview'; readonly title: string; readonly command: string };
}

/** A surface that finds the chat of a page, or of the webview that `command` shows, as it is opened. */
export class ChatSearch implements Surface {
  readonly taskCount = 4;
  readonly #find: (host: SurfaceHost) => Promise<[FoundChat, ChatPlace]>;
  #host: SurfaceHost | undefined;
  #found: FoundChat | undefined;

  /** `given` is what the config says so far. */
  constructor(llm: LlmSession, given: SurfaceOptions = {}, command?: string) {
    this.#find = (host) => findChat(host, llm, given, command);
  }

  get found(): FoundChat {
    if (!this.#found) throw new Error('The surface has not been opened.');
    return this.#found;
  }

  /** The addresses of messages that the page sent and nobody answered. */
  get lostMessages(): string[] {
    return [...(this.#host?.app.requests?.lostMessages ?? [])];
  }

  async open(host: SurfaceHost): Promise<OpenSurface> {
    this.#host = host;
    const [found, place] = await this.#find(host);
    this.#found = found;
    return selectorChat(place, found.selectors, host.progress);
  }
}

async function findChat(
  host: SurfaceHost,
  llm: LlmSession,
  given: SurfaceOptions,
  command: string | undefined,
): Promise<[FoundChat, ChatPlace]> {
  const {
    app: { page, requests },
    progress,
  } = host;
  const ready = 'ready' in given ? given.ready : undefined;
  if (command === undefined) {
    const home = await setUpPage(host, given.setup);
    await requests?.untilAnswered(progress);
    const input = await findInput(async () => page.frames(), ready, progress);
    const place = new PagePlace(host, home, input);
    return [{ ...(await proposeSelectors(place, input, llm, host)), place: { kind: 'page' } }, place];
  }
  const bridge = bridgeOf(host.app);
  if (!bridge) throw new ChatrigError('usage', '--command is for an extension in VS Code.');
  const { title, frame } = await webviewOpenedBy(command, page, bridge, progress);
  await runSetup(given.setup, host, frame);
  const place = new WebviewPlace(page, bridge, { title, input: '', response: '' }, progress);
  const input = await findInput(async () => [await place.frame()], ready, progress);
  return [
    { ...(await proposeSelectors(place, input, llm, host)), place: { kind: 'webview', title, command } },
    place,
  ];
}

async function findInput(
  framesNow: () => Promise<readonly Frame[]>,
  ready: string | undefined,
  progress: Progress,
): Promise<string> {
  const input = await progress.until('control', async () => {
    const frames = await framesNow();
    if (ready !== undefined && !(await inSomeFrame(frames, (frame) => ask(frame, 'shows', ready))))
      return undefined;
    const all = await Promise.all(frames.map((frame) => inSomeFrame([frame], () => ask(frame, 'inputs'))));
    return all.flatMap((each) => each?.found ?? []).sort((one, other) => other.rank - one.rank)[0]?.selector;
  });
  if (input !== undefined) return input;
  throw new ChatrigError('host', 'The page has no visible place to type.', {
    hint: 'If it needs a login or a click first, give "setup" or "storageState" in the config\'s surface.',
  });
}
