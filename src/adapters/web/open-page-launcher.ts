import type { ConsoleMessage, Page } from 'playwright';
import { ChatrigError } from '../../core/errors.ts';
import type { Build } from '../../core/ports/build.ts';
import type { LaunchedApp, Launcher } from '../launch/launcher.ts';
import { consoleText } from '../launch/page-log.ts';
import { PageRequests } from '../launch/page-requests.ts';
import { startUrlOf, withQueryOf } from '../launch/start-url.ts';
import { RecentLog } from '../system/recent-log.ts';

/** A page that someone else has opened, and will close. Where a program would be started afresh, it is loaded again. */
export class OpenPageLauncher implements Launcher {
  readonly #page: Page;
  readonly #requests: PageRequests;
  readonly #hasChatted: () => boolean;
  /** The address at which a new chat starts. */
  #home = '';
  /** Where the last launch left the page. If it is elsewhere, its owner has taken it there. */
  #leftAt: string | undefined;

  constructor(page: Page, hasChatted: () => boolean) {
    this.#page = page;
    this.#hasChatted = hasChatted;
    this.#requests = new PageRequests(page);
  }

  async identify(): Promise<Build> {
    const address = this.#page.url().replace(/[?#].*/s, '');
    if (address !== 'about:blank')
      return {
        label: address,
        product: 'Web app',
        mode: 'production',
        fingerprint: address,
        released: false,
      };
    throw new ChatrigError('usage', 'The page is blank.', { hint: 'Open the chat first, with page.goto().' });
  }

  async launch(): Promise<LaunchedApp> {
    const page = this.#page;
    if (page.url() !== this.#leftAt) this.#home = await this.#findHome();
    // An address that differs only in its hash loads nothing.
    else if (!(await page.goto(this.#home))) await page.reload();
    const log = new RecentLog();
    const onConsole = (message: ConsoleMessage): void => {
      if (message.type() === 'error') log.add('page', consoleText(message));
    };
    const onError = ({ name, message }: Error): void => log.add('page', `Uncaught ${name}: ${message}`);
    page.on('console', onConsole).on('pageerror', onError);
    return {
      page,
      requests: this.#requests,
      startUrl: this.#home,
      recentLog: () => log.toString(),
      clearLog: () => log.clear(),
      close: async () => {
        this.#leftAt = page.url();
        page.off('console', onConsole).off('pageerror', onError);
      },
    };
  }

  /** After a message, many apps show the address of that chat, and not the one that they were loaded from. */
  async #findHome(): Promise<string> {
    const loadedFrom = await startUrlOf(this.#page.mainFrame());
    return this.#hasChatted() ? loadedFrom : withQueryOf(loadedFrom, this.#page.url());
  }
}
