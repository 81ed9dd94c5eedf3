import { loadSourceMap, reportedUrl } from '../../source-maps/load-source-map.ts';
import { type OriginalFunction, ScriptIndex } from '../../source-maps/script-index.ts';
import type { DevToolsLink } from './devtools-link.ts';
import type { CallFrame } from './profile-functions.ts';

/** Maps the frames of one JavaScript thread to their sources, reading each script once. */
export class ScriptResolver {
  readonly #link: DevToolsLink;
  readonly #scripts = new Map<string, ScriptIndex>();
  readonly #functions = new Map<string, OriginalFunction>();

  constructor(link: DevToolsLink) {
    this.#link = link;
  }

  /** Reads the scripts of these frames. */
  async load(frames: readonly Pick<CallFrame, 'scriptId' | 'url'>[]): Promise<void> {
    const missing = new Map(frames.map(({ scriptId, url }) => [scriptId, url]));
    for (const known of this.#scripts.keys()) missing.delete(known);
    if (missing.size > 0) await this.#readAll(missing);
  }

  /** Reads scripts whose addresses are not known, as in a heap snapshot, and gives a way to look them up. */
  async loadById(scriptIds: readonly string[]): Promise<(scriptId: string) => ScriptIndex | undefined> {
    const wanted = new Set(scriptIds);
    const urls = new Map<string, string>();
    const onScript = ({ scriptId, url }: { scriptId: string; url: string }): void => {
      if (wanted.has(scriptId)) urls.set(scriptId, url);
    };
    // The debugger announces every script as it is turned on, before any is read.
    this.#link.on('Debugger.scriptParsed', onScript);
    await this.#readAll(urls).finally(() => this.#link.off('Debugger.scriptParsed', onScript));
    return (scriptId) => this.#scripts.get(scriptId);
  }

  resolve({ scriptId, url, functionName, lineNumber, columnNumber }: CallFrame): OriginalFunction {
    const place = `${scriptId}:${lineNumber}:${columnNumber}`;
    const found =
      this.#functions.get(place) ??
      (this.#scripts.get(scriptId) ?? new ScriptIndex(url, '', undefined)).functionAt(
        functionName,
        lineNumber,
        columnNumber,
      );
    this.#functions.set(place, found);
    return found;
  }

  /** The same for a function as coverage gives it, from its first keyword or its name. */
  resolveRange({
    scriptId,
    url,
    functionName,
    startOffset,
  }: Omit<CallFrame, `${string}Number`> & { startOffset: number }): OriginalFunction {
    const position = this.#scripts.get(scriptId)?.parametersAfter(startOffset) ?? {
      lineNumber: 0,
      columnNumber: startOffset,
    };
    return this.resolve({ scriptId, url, functionName, ...position });
  }

  /** The debugger slows code down, so it is on only meanwhile. */
  async #readAll(urls: ReadonlyMap<string, string>): Promise<void> {
    await this.#link.send('Debugger.enable');
    try {
      await this.#link.send('Debugger.setSkipAllPauses', { skip: true });
      for (const [scriptId, url] of urls) this.#scripts.set(scriptId, await this.#read(scriptId, url));
    } finally {
      await this.#link.send('Debugger.disable');
    }
  }

  async #read(scriptId: string, url: string): Promise<ScriptIndex> {
    if (url.startsWith('node:')) return new ScriptIndex(url, '', undefined);
    // A script that has been collected since has no source any more.
    const code = await this.#link.send('Debugger.getScriptSource', { scriptId }).then(
      ({ scriptSource }) => scriptSource,
      () => '',
    );
    const comment = code.lastIndexOf('sourceMappingURL=');
    const mapUrl =
      comment < 0
        ? undefined
        : /^sourceMappingURL=([^\s'"`]+)\s*(?:\/\/.*\s*)*$/.exec(code.slice(comment))?.[1];
    return new ScriptIndex(reportedUrl(url), code, await loadSourceMap(url, mapUrl), this.#link.folder);
  }
}
