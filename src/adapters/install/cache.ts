import { existsSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { createTempFolder } from '../system/temp-folder.ts';
import type { InstallOptions } from './install-options.ts';

/** Where installed builds and tools are kept between runs. */
export function cacheFolder(env: NodeJS.ProcessEnv = process.env): string {
  if (env.CHATRIG_CACHE) return resolve(env.CHATRIG_CACHE);
  if (process.platform === 'win32') {
    return join(env.LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'chatrig', 'Cache');
  }
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'chatrig');
  return join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'chatrig');
}

/**
 * Gives the cache's folder `name`, having `install` make it if it is not there. `install` works in
 * a scratch folder and says which folder in it to keep. That is moved in by one rename, so an entry
 * is whole or absent, and of two installs at once the later is simply dropped. No lock can go stale.
 */
export async function cached(
  name: string,
  options: InstallOptions,
  install: (scratch: string) => Promise<string>,
): Promise<string> {
  options.signal?.throwIfAborted();
  const cache = cacheFolder(options.env);
  const entry = join(cache, name);
  if (existsSync(entry)) return entry;
  await mkdir(cache, { recursive: true }).catch((cause: unknown) => {
    throw new ChatrigError('install', `Cannot make the cache folder: ${messageOf(cause)}`, {
      hint: 'Set CHATRIG_CACHE to a folder that may be written to.',
      cause,
    });
  });
  const scratch = createTempFolder(cache);
  try {
    const installed = await install(scratch.path);
    options.signal?.throwIfAborted();
    await rename(installed, entry);
    return entry;
  } catch (cause) {
    options.signal?.throwIfAborted();
    if (existsSync(entry)) return entry;
    if (cause instanceof ChatrigError) throw cause;
    throw new ChatrigError('install', `Could not install ${name}: ${messageOf(cause)}`, { cause });
  } finally {
    await scratch.remove();
  }
}
