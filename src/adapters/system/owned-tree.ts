import { randomBytes } from 'node:crypto';
import { askTreeToEnd, endProcessTree, listProcessTree, type ProcessTree } from './process-tree.mjs';
import { reapOnExit } from './reaper.ts';

/** A process and all it starts, which end with the harness at the latest. Make it before the process. */
export class OwnedTree {
  readonly #tree: ProcessTree = { marker: `CHATRIG_TREE_${randomBytes(8).toString('hex').toUpperCase()}` };
  #release = reapOnExit({ tree: this.#tree });
  #ending: Promise<void> | undefined;

  /** To be added to the process's environment. */
  get env(): Record<string, string> {
    return { [this.#tree.marker]: '1' };
  }

  setRoot(pid: number | undefined): void {
    this.#tree.rootPid = pid;
    const releaseEarlier = this.#release;
    this.#release = reapOnExit({ tree: this.#tree });
    releaseEarlier();
  }

  /** Windows may give the id to a stranger at once. Elsewhere it is kept while the root's group has members. */
  noteRootEnded(): void {
    if (process.platform === 'win32' && !this.#ending) this.setRoot(undefined);
  }

  pids(): Promise<number[]> {
    return this.#ending ? Promise.resolve([]) : listProcessTree(this.#tree);
  }

  /** Acts once only, as the system may later give the same ids to strangers. */
  end(graceMs = 0): Promise<void> {
    this.#ending ??= (async () => {
      if (graceMs > 0) await askTreeToEnd(this.#tree, graceMs);
      await endProcessTree(this.#tree);
      this.#release();
    })();
    return this.#ending;
  }
}
