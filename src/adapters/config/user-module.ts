import { basename, resolve } from 'node:path';
import { ChatrigError, messageOf } from '../../core/errors.ts';

/** Runs a user's JavaScript or TypeScript module, and hands its exports to `take`. An error names its line. */
export async function loadUserModule<Taken>(
  path: string,
  source: string,
  take: (exports: unknown) => Taken,
): Promise<Taken> {
  // Loaded on demand: it brings a compiler with it.
  const { createJiti } = await import('jiti');
  const jiti = createJiti(import.meta.url, {
    fsCache: false,
    moduleCache: false,
    interopDefault: false,
    // So that the import works where chatrig is run with npx and not installed beside the file.
    virtualModules: { chatrig: await import('../../index.ts') },
  });
  try {
    return take(await jiti.evalModule(source, { filename: resolve(path), async: true }));
  } catch (cause) {
    throw new ChatrigError('input', `${placeIn(path, cause)}: ${messageOf(cause).split('\n')[0]?.trim()}`, {
      hint: cause instanceof ChatrigError ? cause.hint : 'The module failed while it was loading.',
      cause,
    });
  }
}

/** The path, with the line at which the error came from that file, if its stack tells. */
export function placeIn(path: string, error: unknown): string {
  const trace = error instanceof Error ? `${error.message}\n${error.stack}` : '';
  const line = trace
    .split(`${basename(path)}:`)
    .slice(1)
    .map((rest) => /^\d+/.exec(rest)?.[0])
    .find(Boolean);
  return line ? `${path}:${line}` : path;
}
