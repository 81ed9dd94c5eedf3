/** A part of a running app that has CPU time or memory of its own: a process, or a worker's thread. */
export interface AppProcess {
  /** Unique in a launch, and the same for the like process of another launch or build. */
  readonly id: string;
  /**
   * What it is to the app. chatrig's hosts have `page`, `webview`, `worker`, `extensionHost`, `server`,
   * `main` (an Electron app's own process) and `browser` (the rest of Chromium). A host may have others.
   */
  readonly role: string;
  /** For people, within a sentence: "the worker highlight.js". */
  readonly label: string;
}
