import type { AppProcess } from '../../../core/ports/processes.ts';
import type { RunningServer } from '../../launch/launcher.ts';
import { connectInspector, connectTarget, type DevToolsLink, type Inspector } from '../cdp/devtools-link.ts';
import type { Targets } from '../cdp/targets.ts';
import { StableIds } from './stable-ids.ts';
import type { SystemProcesses } from './system-processes.ts';

/** A thread that runs JavaScript, with a heap of its own. A server's has the id of its process. */
export interface ScriptThread extends AppProcess {
  /** Calls reject once the thread has ended, which a worker may do at any moment. */
  readonly link: DevToolsLink;
}

const LABELS: Readonly<Record<string, Omit<AppProcess, 'id'>>> = {
  renderer: { role: 'page', label: 'the page' },
  webview: { role: 'webview', label: 'the webview' },
  extensionHost: { role: 'extensionHost', label: 'the extension host' },
};

/** The page, the webview, the extension host, every worker and the server's Node processes. */
export class ScriptThreads {
  readonly #targets: Targets;
  readonly #system: SystemProcesses;
  readonly #server: RunningServer | undefined;
  readonly #ids = new StableIds();
  readonly #links = new Map<string, Promise<Inspector | undefined>>();

  constructor(targets: Targets, system: SystemProcesses, server: RunningServer | undefined) {
    this.#targets = targets;
    this.#system = system;
    this.#server = server;
  }

  /** Those that run now. Each is connected to when it is first listed. */
  async list(): Promise<ScriptThread[]> {
    const lasting = [...this.#targets.heaps].map(([id, link]) => ({
      id,
      role: id,
      label: id,
      ...LABELS[id],
      link,
    }));
    return [...lasting, ...(await Promise.all([this.workers(), this.#servers()])).flat()];
  }

  async close(): Promise<void> {
    for (const link of this.#links.values()) (await link)?.close();
  }

  async workers(): Promise<ScriptThread[]> {
    const connecting = (await this.#findWorkers()).map(({ targetId, ...worker }) =>
      this.#connected(worker, () => connectTarget(this.#targets.browser ?? this.#targets.page, targetId)),
    );
    return (await Promise.all(connecting)).flat();
  }

  /** Without connecting to any. */
  async workerLabels(): Promise<string[]> {
    return (await this.#findWorkers()).map(({ label }) => label);
  }

  async #findWorkers(): Promise<(AppProcess & { targetId: string })[]> {
    const { targetInfos } = await (this.#targets.browser ?? this.#targets.page).send('Target.getTargets');
    return targetInfos
      .filter(({ type }) => type.endsWith('worker'))
      .map(({ targetId, type, title, url }) => {
        const name = workerName(url, title);
        const label = `the ${type.replace('_', ' ')} ${name}`.trim();
        return { targetId, id: this.#ids.of(targetId, `worker:${name}`), role: 'worker', label };
      });
  }

  async #servers(): Promise<ScriptThread[]> {
    const servers = (await this.#system.list()).filter(({ role }) => role === 'server');
    const connecting = servers.map(async ({ id, role, label, pid }) => {
      const url = await this.#server?.inspectorUrl(pid);
      if (!url) return [];
      const connect = async (): Promise<Inspector> => ({
        ...(await connectInspector(url, () => {})),
        folder: this.#server?.folder,
      });
      return this.#connected({ id, role, label }, connect);
    });
    return (await Promise.all(connecting)).flat();
  }

  async #connected(process: AppProcess, connect: () => Promise<Inspector>): Promise<ScriptThread[]> {
    // It may have ended since it was listed.
    const connecting = this.#links.get(process.id) ?? connect().catch(() => undefined);
    this.#links.set(process.id, connecting);
    const link = await connecting;
    return link ? [{ ...process, link }] : [];
  }
}

/** Its script's file, or for a script made in the page, the name that it was given. */
function workerName(url: string, title: string): string {
  if (/^(blob|data):/.test(url)) return /^(blob|data):/.test(title) ? '' : title;
  return url.replace(/[?#].*/, '').replace(/.*\//, '');
}
