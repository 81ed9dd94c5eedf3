import type { Build, Settings } from './build.ts';
import type { Chat } from './chat.ts';
import type { Instruments } from './instruments.ts';
import type { Memory } from './memory.ts';
import type { Ui } from './ui.ts';

/** One build of a chat UI. */
export interface HostDriver {
  /** Installs the build if need be, and says what it is. */
  identify(signal?: AbortSignal): Promise<Build>;
  /** Resolves when the chat is ready for a message. A failed launch leaves nothing running. */
  launch(options: LaunchOptions): Promise<Host>;
}

export interface LaunchOptions {
  readonly llmUrl: string;
  readonly settings?: Settings;
  /** Slows the UI's processor down by this factor, once it has started. */
  readonly cpuThrottle?: number;
  /** Device pixels for each CSS pixel, in place of the build's own. */
  readonly pixelRatio?: number;
  /** Behaviour is to be checked and nothing measured, so the host may bring up more, such as a tool that asks first. */
  readonly isForChecks?: boolean;
  /** What chatrig may have typed besides its tagged messages. Any other message in a chat is the user's. */
  readonly ownMessages?: readonly string[];
  /** Where to save a screenshot if the launch fails with something on screen. */
  readonly failureScreenshotPath?: string;
  /** Aborts the launch, and every later call on the host but `close`. */
  readonly signal?: AbortSignal;
}

/**
 * A running chat UI. When it crashes or hangs, calls reject with `AppDied`; none waits for ever.
 * The optional members are what one kind of app has and another lacks.
 */
export interface Host {
  readonly chat: Chat;
  /** Safe to call twice. */
  close(): Promise<void>;
  /** The metrics that need one that is absent read as unavailable. */
  readonly instruments?: Instruments;
  /** `usedBytes` alone is enough to find a leak, and the rest names it. */
  readonly memory?: Pick<Memory, 'usedBytes'> & Partial<Memory>;
  /** The rest of the window, for E2E steps. */
  readonly ui?: Ui;
  /** A copy of the folder that the chat's tools work in. `restore` puts it back as it was at launch. */
  readonly workspace?: { readonly path: string; restore(): Promise<void> };
  /** How long it may show no progress. */
  readonly timeoutMs?: number;
  readonly pixelRatio?: number;
  /** Of the browser that shows it, such as "156.0.7890.1". */
  readonly browserVersion?: string;
  /** Resolves once the work that the last step set off has died down, or has been waited for long enough. */
  settle?(): Promise<void>;
  /** Rejects with `AppDied` if the app hangs or has crashed, or if its server has ended. */
  checkAlive?(): Promise<void>;
  /** Of an app with a server: opens it in a new, empty browser, and keeps the server. Closing either host ends both. */
  reopen?(options: LaunchOptions): Promise<Host>;
  /** Writes a PNG file, in which the text `marked` is in view and stands out. Resolves to false when the host is past that. */
  saveScreenshot?(path: string, marked?: string): Promise<boolean>;
  startRecording?(): Promise<PlayRecording>;
  recentLog?(): string;
}

/** What would explain a play, should it fail. No method rejects. */
export interface PlayRecording {
  /** Gives the function that writes the picture as a JPEG file. */
  takePicture(marked?: string): Promise<((path: string) => Promise<void>) | undefined>;
  /** Resolves to whether it wrote a Playwright trace there. */
  end(tracePath?: string): Promise<boolean>;
}
