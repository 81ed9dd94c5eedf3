import { join } from 'node:path';
import { HeapGraph } from '../../heap/heap-graph.ts';
import { readSnapshot } from '../../heap/read-snapshot.ts';
import { createTempFolder } from '../../system/temp-folder.ts';
import type { DevToolsLink } from '../cdp/devtools-link.ts';
import { withHandles } from './handles.ts';

/** For Node alone: this query crashes the renderer of VS Code's workbench, and so might crash any page. */
export function countFunctionsByQuery(link: DevToolsLink): Promise<number> {
  return withHandles(link, async (objectGroup) => {
    const { result } = await link.send('Runtime.evaluate', { expression: 'Function.prototype', objectGroup });
    const prototypeObjectId = result.objectId ?? '';
    const { objects } = await link.send('Runtime.queryObjects', { prototypeObjectId, objectGroup });
    const length = { objectId: objects.objectId, functionDeclaration: 'function () { return this.length; }' };
    return Number((await link.send('Runtime.callFunctionOn', length)).result.value);
  });
}

export async function countFunctionsBySnapshot(save: (path: string) => Promise<void>): Promise<number> {
  const folder = createTempFolder();
  try {
    const path = join(folder.path, 'census.heapsnapshot');
    await save(path);
    const graph = new HeapGraph(await readSnapshot(path));
    let count = 0;
    // The browser's own functions have no place, and are made when they are first used.
    for (let node = 0; node < graph.nodeCount; node += 1)
      if (graph.type(node) === 'closure' && graph.place(node)) count += 1;
    return count;
  } finally {
    await folder.remove();
  }
}
