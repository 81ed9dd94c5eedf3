// Builds, unless dist/ was made from the files as they are now. npm runs it as `prepare`.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { BUILD_STAMP, inputs, isBuilt } from './build-inputs.mjs';

if (!isBuilt()) {
  console.error('Building.');
  // All output goes to stderr, which leaves stdout to `npm pack` or to the command after the set-up.
  const { status } = spawnSync(process.execPath, ['scripts/build.mjs'], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 130);
  writeFileSync(BUILD_STAMP, inputs);
}
