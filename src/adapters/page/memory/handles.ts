import type { DevToolsLink } from '../cdp/devtools-link.ts';

const OBJECT_GROUP = 'chatrig-memory';

/** A handle keeps its object alive, so those that `work` gets in this group end with it. */
export async function withHandles<T>(
  link: DevToolsLink,
  work: (objectGroup: string) => Promise<T>,
): Promise<T> {
  try {
    return await work(OBJECT_GROUP);
  } finally {
    await link.send('Runtime.releaseObjectGroup', { objectGroup: OBJECT_GROUP });
  }
}
