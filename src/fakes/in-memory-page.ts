import { setImmediate as nextTurn } from 'node:timers/promises';
import type { VsCodeApi } from '../webview-client/vscode-api-channel.ts';

/** A page's code. A function that it returns runs when the page is destroyed. */
export type PageScript = () => unknown;

/** VS Code holds messages back for a page that is loading, but only for this long. */
const HOLD_MS = 200;

export interface PageParts {
  readonly loadMs: number;
  /** Asked when the page has loaded. */
  script(): PageScript | undefined;
  readonly api: VsCodeApi;
  /** Told of each message that the page gets. */
  onMessage(message: unknown): void;
}

/** One load of a webview's page, from its start until VS Code destroys it. */
export class InMemoryPage {
  /** Rejects if its script throws. */
  readonly loaded: Promise<void>;
  readonly #parts: PageParts;
  readonly #cleanUps: (() => void)[] = [];
  #phase: 'loading' | 'running' | 'loaded' | 'destroyed' = 'loading';
  #held: unknown[] = [];
  #window: Window | undefined;
  #isAcquired = false;

  constructor(parts: PageParts) {
    this.#parts = parts;
    this.loaded = this.#load();
  }

  get hasStarted(): boolean {
    return this.#phase !== 'loading';
  }

  readonly #acquireVsCodeApi = (): VsCodeApi => {
    if (this.#isAcquired) throw new Error('An instance of the VS Code API has already been acquired');
    this.#isAcquired = true;
    const { api } = this.#parts;
    return Object.freeze({
      ...api,
      // Timers of a destroyed page cannot be stopped here, but they can be silenced.
      postMessage: (message: unknown) => void (this.#phase !== 'destroyed' && api.postMessage(message)),
    });
  };

  receive(message: unknown): void {
    if (this.#phase === 'destroyed') return;
    if (this.#phase !== 'loaded') {
      if (this.#phase === 'running' || this.#parts.loadMs <= HOLD_MS) this.#held.push(message);
      return;
    }
    this.#parts.onMessage(message);
    const { origin } = this.#window ?? {};
    this.#window?.dispatchEvent(new MessageEvent('message', { data: message, origin }));
  }

  destroy(): void {
    this.#phase = 'destroyed';
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) cleanUp();
  }

  async #load(): Promise<void> {
    const { loadMs } = this.#parts;
    // The global timer, so that a test's fake timers govern a slow load.
    await (loadMs > 0 ? new Promise((resolve) => setTimeout(resolve, loadMs)) : nextTurn());
    if (this.hasStarted) return;
    this.#phase = 'running';
    const script = this.#parts.script();
    if (script) this.#takeOverGlobals();
    const cleanUp = await script?.();
    if (typeof cleanUp === 'function') this.#cleanUps.push(() => cleanUp());
    if (this.#phase !== 'running') return this.destroy();
    this.#phase = 'loaded';
    for (const message of this.#held.splice(0)) this.receive(message);
  }

  #takeOverGlobals(): void {
    this.#replace(globalThis, 'acquireVsCodeApi', this.#acquireVsCodeApi);
    if (typeof window === 'undefined') return;
    this.#window = window;
    // The tests of a file share one window, on which a real page's listeners would not outlive it.
    const add = window.addEventListener.bind(window);
    this.#replace(window, 'addEventListener', (...args: Parameters<typeof add>): void => {
      if (args[0] === 'message') this.#cleanUps.push(() => window.removeEventListener(...args));
      add(...args);
    });
  }

  #replace(owner: object, key: string, value: unknown): void {
    const before = Object.getOwnPropertyDescriptor(owner, key);
    Object.defineProperty(owner, key, { value, configurable: true, writable: true });
    this.#cleanUps.push(() => {
      if (before) Object.defineProperty(owner, key, before);
      else Reflect.deleteProperty(owner, key);
    });
  }
}
