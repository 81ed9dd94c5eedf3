/** What every step that may install something takes. */
export interface InstallOptions {
  readonly signal?: AbortSignal;
  /** Told of slow steps in a sentence. */
  readonly onStatus?: (message: string) => void;
  /** Where settings such as CHATRIG_CACHE and PATH are read; by default the harness's environment. */
  readonly env?: NodeJS.ProcessEnv;
}
