import type { CDPSession } from 'playwright';
import type { AppProcess } from '../../../core/ports/processes.ts';
import type { LaunchedApp } from '../../launch/launcher.ts';
import { listProcessTree } from '../../system/process-tree.mjs';
import { type ProcessUsage, readProcessUsage } from '../../system/process-usage.ts';
import type { Targets } from '../cdp/targets.ts';
import { StableIds } from './stable-ids.ts';

export interface SystemProcess extends AppProcess {
  readonly pid: number;
  readonly parentPid?: number;
  /** Since it started. A server's or an extension host's includes that of its children that have ended. */
  readonly cpuMs: number;
}

type Kind = Omit<AppProcess, 'id'> & { readonly name: string };

/** Finding a tree's members means reading every process of the machine. */
const MEMBERS_KEPT_MS = 200;

/** The operating system's processes of one launch. On Windows, only the browser's are found. */
export class SystemProcesses {
  readonly #app: LaunchedApp;
  readonly #browser: CDPSession | undefined;
  #extensionHostPid: number | undefined;
  readonly #ids = new StableIds();
  #members: { atMs: number; server: number[]; extensionHost: number[] } | undefined;

  constructor(app: LaunchedApp, browser: CDPSession | undefined) {
    this.#app = app;
    this.#browser = browser;
  }

  async noteExtensionHost({ extensionHost }: Targets): Promise<void> {
    const found = await extensionHost?.send('Runtime.evaluate', { expression: 'process.pid' });
    this.#extensionHostPid = found && Number(found.result.value);
  }

  /** Whether a server or an extension host runs, which may start programs of its own. */
  get startsPrograms(): boolean {
    return this.#app.server !== undefined || this.#extensionHostPid !== undefined;
  }

  /** Unless it `searches`, it misses what a server or an extension has started since the last search. */
  async list({ searches = true } = {}): Promise<SystemProcess[]> {
    const members = (searches ? undefined : this.#members) ?? (await this.#findMembers());
    const [info, server, extensionHost] = await Promise.all([
      this.#browser?.send('SystemInfo.getProcessInfo'),
      readProcessUsage(members.server),
      readProcessUsage(members.extensionHost),
    ]);
    const named = ({ name, ...kind }: Kind, usage: Omit<SystemProcess, keyof AppProcess>): SystemProcess => ({
      id: this.#ids.of(`${usage.pid} ${name}`, name),
      ...kind,
      pid: usage.pid,
      parentPid: usage.parentPid,
      cpuMs: usage.cpuMs,
    });
    // In Electron, the extension host is one of the browser's processes as well.
    const inBrowser = (info?.processInfo ?? []).filter(
      ({ id }) => !extensionHost.some(({ pid }) => pid === id),
    );
    return [
      ...inBrowser
        .toSorted((one, other) => one.id - other.id)
        .map(({ id, type, cpuTime }) => named(this.#inBrowser(id, type), { pid: id, cpuMs: cpuTime * 1000 })),
      ...extensionHost.map((usage) => named(this.#inExtensionHost(usage), usage)),
      ...server.map((usage) =>
        named({ name: `server:${usage.name}`, role: 'server', label: `the server (${usage.name})` }, usage),
      ),
    ];
  }

  #inBrowser(pid: number, type: string): Kind {
    if (pid === this.#extensionHostPid) return EXTENSION_HOST;
    if (type === 'renderer') return { name: 'renderer', role: 'page', label: 'the page' };
    if (this.#app.isElectron && /^(browser|node\.)/.test(type)) {
      const label = type === 'browser' ? 'the main process' : 'a utility process';
      return { name: type === 'browser' ? 'main' : 'utility', role: 'main', label };
    }
    const label = type === 'browser' ? 'the browser' : `the browser's ${type.split('.')[0]} process`;
    return { name: type, role: 'browser', label };
  }

  #inExtensionHost({ pid, name }: ProcessUsage): Kind {
    if (pid === this.#extensionHostPid) return EXTENSION_HOST;
    return {
      name: `extensionHost:${name}`,
      role: 'extensionHost',
      label: `an extension's process (${name})`,
    };
  }

  async #findMembers(): Promise<{ server: number[]; extensionHost: number[] }> {
    if (this.#members && performance.now() - this.#members.atMs < MEMBERS_KEPT_MS) return this.#members;
    const rootPid = this.#extensionHostPid;
    this.#members = {
      server: (await this.#app.server?.pids()) ?? [],
      extensionHost: rootPid === undefined ? [] : await listProcessTree({ rootPid }),
      atMs: performance.now(),
    };
    return this.#members;
  }
}

const EXTENSION_HOST: Kind = { name: 'extensionHost', role: 'extensionHost', label: 'the extension host' };
