// Installs the packages and builds, unless both are up to date.
import { spawnSync } from 'node:child_process';
import { packagesAreCurrent } from './build-inputs.mjs';

const INSTALL = 'npm ci --include=dev --engine-strict --no-audit --no-fund --loglevel=error';

if (!packagesAreCurrent()) {
  console.error('Installing packages.');
  // All output goes to stderr, which leaves stdout to the command that follows the set-up.
  const { status } = spawnSync(INSTALL, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`Set-up stopped: \`${INSTALL}\` failed.`);
    process.exit(status ?? 130);
  }
}

await import('./build-if-stale.mjs');
