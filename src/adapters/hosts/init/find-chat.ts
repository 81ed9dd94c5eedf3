import { ChatrigError } from '../../../core/errors.ts';
import type { LlmSession } from '../../../core/ports/llm.ts';
import { withQueryOf } from '../../launch/start-url.ts';
import { PagePlace } from '../../page/surfaces/page-surface.ts';
import { type ChatPlace, selectorChat } from '../../page/surfaces/selector-chat.ts';
import { setUpPage } from '../../page/surfaces/set-up-page.ts';
import { type OpenSurface, runSetup, type Surface, type SurfaceHost } from '../../page/surfaces/surface.ts';
import { webviewOpenedBy } from '../../vscode/chat/webview-opened-by.ts';
import { WebviewPlace } from '../../vscode/chat/webview-surface.ts';
import { bridgeOf } from '../../vscode/vscode-bridge.ts';
import type { SurfaceOptions } from '../surface-for.ts';
import { followLinks, inputIn, NeedsProvider, noInputIn } from './find-input.ts';
import { type Proposal, proposeSelectors } from './propose-selectors.ts';

/** What the config says so far, and whether it has a place for another address. */
type Given = SurfaceOptions & { readonly mayFollowLinks?: boolean };

export interface FoundChat extends Proposal {
  /** The link that led to it, if the first page had none. */
  readonly url?: string;
  readonly place:
    | { readonly kind: 'page' }
    | { readonly kind: 'webview'; readonly title: string; readonly command: string };
}

/** A surface that finds the chat of a page, or of the webview that `command` shows, as it is opened. */
export class ChatSearch implements Surface {
  readonly taskCount = 5;
  readonly #find: (host: SurfaceHost) => Promise<[FoundChat, ChatPlace]>;
  #host: SurfaceHost | undefined;
  #found: FoundChat | undefined;

  constructor(llm: LlmSession, given: Given = {}, command?: string) {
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
  given: Given,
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
    const here = await inputIn(async () => page.frames(), ready, progress);
    const failure = here === undefined ? await noInputIn(page.frames()) : undefined;
    const mayLeave = failure && given.mayFollowLinks && !given.setup && !(failure instanceof NeedsProvider);
    const { url, input = here } = (mayLeave && (await followLinks(host, ready))) || {};
    if (input === undefined) throw failure;
    const place = new PagePlace(host, url ? { url: withQueryOf(home.url, url) } : home, input);
    return [{ ...(await proposeSelectors(place, input, llm, host)), url, place: { kind: 'page' } }, place];
  }
  const bridge = bridgeOf(host.app);
  if (!bridge) throw new ChatrigError('usage', '--command is for an extension in VS Code.');
  const { title, frame } = await webviewOpenedBy(command, page, bridge, progress);
  await runSetup(given.setup, host, frame);
  const place = new WebviewPlace(page, bridge, { title, input: '', response: '' }, progress);
  const input = await inputIn(async () => [await place.frame()], ready, progress);
  if (input === undefined) throw await noInputIn([await place.frame()]);
  return [
    { ...(await proposeSelectors(place, input, llm, host)), place: { kind: 'webview', title, command } },
    place,
  ];
}
