import type { Frame, Page } from 'playwright';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import type { ActionOutcome } from '../../../core/ports/chat.ts';
import type { Progress } from '../../../core/progress.ts';
import {
  type ChatPlace,
  type ChatSelectors,
  lastEnding,
  openSelectorChat,
  showsEnding,
} from '../../page/surfaces/selector-chat.ts';
import { type PageSetup, runSetup, type Surface } from '../../page/surfaces/surface.ts';
import { bridgeOf, type VsCodeBridge } from '../vscode-bridge.ts';
import { RELOAD_WEBVIEWS, shownWebviews, waitForWebview } from './webview-frames.ts';

export interface WebviewChatOptions extends ChatSelectors {
  /** The panel's title, or the view's name. */
  readonly title: string;
  /** The id or palette title of the command that shows it. Absent if it opens by itself. */
  readonly command?: string;
  /** For a New Chat control that is outside the webview, as in a view's title bar. */
  readonly newChatCommand?: string;
}

/** The chat of an extension, in a webview panel or a webview view. */
export function webviewSurface(options: WebviewChatOptions, setup?: PageSetup): Surface {
  return {
    async open(host) {
      const [{ page }, bridge] = [host.app, bridgeOf(host.app)];
      if (!bridge) throw new ChatrigError('usage', 'A webview surface needs a VS Code as its build.');
      const place = new WebviewPlace(page, bridge, options, host.progress);
      await place.show();
      await runSetup(setup, host, await place.frame());
      const chat = await openSelectorChat(place, options, host.progress);
      return {
        ...chat,
        reloadsForNewChat: chat.reloadsForNewChat && options.newChatCommand === undefined,
        isPanel: true,
        submit: (how) => place.checkFresh().then(() => chat.submit(how)),
      };
    },
  };
}

export class WebviewPlace implements ChatPlace {
  readonly #page: Page;
  readonly #bridge: VsCodeBridge;
  readonly #options: WebviewChatOptions;
  readonly #progress: Progress;
  #frame: Frame | undefined;
  #runningCommands = 0;
  #commandFailure: ChatrigError | undefined;
  /** The end of the last reply before a reload. */
  #oldEnding: string | undefined;

  constructor(page: Page, bridge: VsCodeBridge, options: WebviewChatOptions, progress: Progress) {
    this.#page = page;
    this.#bridge = bridge;
    this.#options = options;
    this.#progress = progress;
  }

  async show(): Promise<void> {
    const { command, newChatCommand } = this.#options;
    if (newChatCommand !== undefined) await this.#commandId('newChatCommand', newChatCommand);
    if (command !== undefined) await this.#start('command', command);
    await this.frame();
  }

  /** Known frames are given without a word to the page, as this is also called while a reply is timed. */
  async frame(): Promise<Frame> {
    if (this.#frame && !this.#frame.isDetached()) return this.#frame;
    this.#frame = await waitForWebview(this.#page, this.#options.title, this.#progress, async () => {
      const failure = this.#commandFailure;
      // A failed activation shows as a command that is not found.
      await this.#bridge.checkExtensions();
      if (failure) throw failure;
      return this.#runningCommands > 0;
    });
    return this.#frame;
  }

  async shownFrame(): Promise<Frame | undefined> {
    const { loaded } = await shownWebviews(this.#page);
    return loaded.findLast(({ title }) => title === this.#options.title)?.frame;
  }

  async reload(): Promise<ActionOutcome | undefined> {
    const { title, command, newChatCommand, response } = this.#options;
    const old = await this.frame();
    this.#oldEnding = await lastEnding(old, response);
    if (newChatCommand !== undefined) {
      await this.#start('newChatCommand', newChatCommand);
      // The frame may go instead.
      const isGone = async (): Promise<boolean> => !(await this.#showsOldReply(old).catch(() => false));
      if (await this.#progress.until('control', isGone)) return undefined;
      if (this.#commandFailure) throw this.#commandFailure;
      return { refusal: `The last reply is still there after surface.newChatCommand "${newChatCommand}".` };
    }
    // Closing also drops what the extension keeps for the panel, but would end a DevTools target of its own.
    const reopens = command !== undefined && !(await this.#hasOwnTarget(old));
    const closed = reopens && (await this.#bridge.call('closePanel', title));
    if (!closed) await this.#bridge.call('executeCommand', RELOAD_WEBVIEWS, []);
    if (!old.isDetached()) await this.#page.waitForEvent('framedetached', () => old.isDetached());
    if (closed) await this.show();
    return undefined;
  }

  /** As when it is hidden and shown again: the extension lives on. */
  async loadAgain(): Promise<void> {
    const old = await this.frame();
    await this.#bridge.call('executeCommand', RELOAD_WEBVIEWS, []);
    if (!old.isDetached()) await this.#page.waitForEvent('framedetached', () => old.isDetached());
  }

  /** A chat that puts its conversation back would make each sample heavier than the one before. */
  async checkFresh(): Promise<void> {
    if (this.#commandFailure) throw this.#commandFailure;
    const isBack = await this.#showsOldReply(await this.frame());
    this.#oldEnding = undefined;
    if (!isBack) return;
    throw new ChatrigError(
      'host',
      'The webview still shows the last conversation in what should be a new chat.',
      {
        hint: 'Set surface.newChat to its New Chat control, or surface.newChatCommand to the command behind that.',
      },
    );
  }

  #showsOldReply(frame: Frame): Promise<boolean> {
    return showsEnding(frame, this.#options.response, this.#oldEnding);
  }

  async #hasOwnTarget(frame: Frame): Promise<boolean> {
    const session = await this.#page
      .context()
      .newCDPSession(frame.parentFrame() ?? frame)
      .catch(() => undefined);
    await session?.detach();
    return session !== undefined;
  }

  /** Does not wait for its end: a command may stay pending for as long as a notification shows. */
  async #start(key: string, command: string): Promise<void> {
    const id = await this.#commandId(key, command);
    this.#runningCommands += 1;
    this.#bridge
      .call('executeCommand', id, [])
      .catch((cause: unknown) => {
        const message = `surface.${key} "${command}" failed: ${messageOf(cause)}`;
        this.#commandFailure = new ChatrigError('host', message, { cause });
      })
      .finally(() => {
        this.#runningCommands -= 1;
      });
  }

  async #commandId(key: string, command: string): Promise<string> {
    // An extension may register a command that it does not declare, once it has started.
    const find = () => this.#bridge.call('findCommand', command);
    const id = await this.#progress.until(
      'update',
      async () => (await find()).id ?? void (await this.#bridge.checkExtensions()),
    );
    if (id !== undefined) return id;
    const { known } = await find();
    throw new ChatrigError('host', `surface.${key} "${command}" is no command of this VS Code.`, {
      hint: known.length > 0 ? suggestNearest(command, known) : 'Load its extension with --extension.',
    });
  }
}
