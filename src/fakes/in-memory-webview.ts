import { setImmediate as nextTurn } from 'node:timers/promises';
import { ChatrigError } from '../core/errors.ts';
import type { WebviewChannel, WebviewLink, WebviewOptions } from '../core/ports/webview-channel.ts';
import { type Crossing, cross, type Direction } from '../core/webview/crossing.ts';
import { type Tap, trafficEntry } from '../core/webview/traffic.ts';
import { InMemoryPage, type PageScript } from './in-memory-page.ts';
import { Listeners } from './listeners.ts';

export interface InMemoryWebviewOptions extends WebviewOptions {
  /** Told of each message that either end posts. */
  readonly tap?: Tap;
}

export type WebviewState = 'shown' | 'hidden' | 'disposed';

/** There is one `window`, so one webview at a time can have a script in it. */
let mounted: InMemoryWebview | undefined;

/** A webview and its channel, which treats messages as VS Code's does. */
export class InMemoryWebview implements WebviewLink {
  readonly stateChanges = new Listeners<WebviewState>();
  readonly #options: InMemoryWebviewOptions;
  readonly #atExtension = new Listeners<unknown>();
  readonly #atWebview = new Listeners<unknown>();
  #state: WebviewState = 'shown';
  #page: InMemoryPage | undefined;
  #script: PageScript | undefined;
  /** What a page last gave to `setState`, for the next one. */
  #savedJson: string | undefined;

  constructor(options: InMemoryWebviewOptions = {}) {
    const { loadMs = 0 } = options;
    if (!(loadMs >= 0 && Number.isFinite(loadMs))) {
      throw new ChatrigError('usage', `loadMs must be a number of milliseconds, not ${loadMs}.`);
    }
    this.#options = options;
    this.#loadPage();
  }

  readonly extension: WebviewChannel = {
    listen: (listener) => this.#atExtension.add(listener),
    post: async (message) => {
      if (this.#state === 'disposed') return false;
      const crossing = this.#cross('to-webview', message);
      const page = this.#page;
      if (page && crossing.outcome === 'arrives') void nextTurn().then(() => page.receive(crossing.message));
      return page !== undefined;
    },
  };

  readonly webview: WebviewChannel = {
    listen: (listener) => this.#atWebview.add(listener),
    post: async (message) => {
      const page = this.#page;
      if (!page) return false;
      const crossing = this.#cross('to-extension', message);
      await page.loaded;
      this.#sendToExtension(crossing);
      return true;
    },
  };

  get state(): WebviewState {
    return this.#state;
  }

  /** Makes `script` the page's code, which runs at every load. */
  async mount(script: PageScript): Promise<void> {
    if (mounted && mounted !== this) mounted.disposeNow();
    mounted = this;
    this.#script = script;
    this.reload();
    await this.loaded();
  }

  /** As when the extension sets other HTML. */
  reload(): void {
    if (this.#page?.hasStarted) this.#loadPage();
  }

  async loaded(): Promise<void> {
    await this.#page?.loaded;
  }

  async hide(): Promise<void> {
    // What is on its way still arrives.
    await nextTurn();
    if (this.#state !== 'shown') return;
    if (!this.#options.retainContextWhenHidden) this.#destroyPage();
    this.#enter('hidden');
  }

  async show(): Promise<void> {
    if (this.#state === 'disposed') throw new Error('Webview is disposed');
    if (!this.#page) this.#loadPage();
    if (this.#state === 'hidden') this.#enter('shown');
    await this.loaded();
  }

  async dispose(): Promise<void> {
    this.disposeNow();
  }

  disposeNow(): void {
    if (this.#state === 'disposed') return;
    if (mounted === this) mounted = undefined;
    this.#destroyPage();
    this.#enter('disposed');
  }

  #enter(state: WebviewState): void {
    this.#state = state;
    this.stateChanges.tell(state);
  }

  #destroyPage(): void {
    this.#page?.destroy();
    this.#page = undefined;
  }

  #loadPage(): void {
    this.#destroyPage();
    let saved: unknown = this.#savedJson === undefined ? undefined : JSON.parse(this.#savedJson);
    this.#page = new InMemoryPage({
      loadMs: this.#options.loadMs ?? 0,
      script: () => this.#script,
      onMessage: (message) => this.#atWebview.tell(message),
      api: {
        postMessage: (message) => this.#sendToExtension(this.#cross('to-extension', message)),
        getState: () => saved,
        setState: (state) => {
          saved = state;
          this.#savedJson = JSON.stringify(state);
          return state;
        },
      },
    });
  }

  #cross(direction: Direction, message: unknown): Crossing {
    const crossing = cross(direction, message);
    this.#options.tap?.(trafficEntry(direction, message, crossing));
    if (crossing.outcome === 'refused') throw crossing.error;
    return crossing;
  }

  #sendToExtension(crossing: Crossing): void {
    if (crossing.outcome !== 'arrives') return;
    void nextTurn().then(() => {
      if (this.#state !== 'disposed') this.#atExtension.tell(crossing.message);
    });
  }
}
