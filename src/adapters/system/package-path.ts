import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

// This file is as deep under src/ as its compiled form is under dist/.
const packageRoot = fileURLToPath(new URL('../../..', import.meta.url));

/** The absolute path of a file that ships with chatrig. */
export function packagePath(...segments: readonly string[]): string {
  return join(packageRoot, ...segments);
}
