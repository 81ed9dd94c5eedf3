// Brings a clone to the point where it runs: packages, the build, Chromium and VS Code, and with
// --for-tests all that the tests launch too. It imports no package until it has installed them.
import './install-if-stale.mjs';

/** @param {string} message */
const onStatus = (message) => console.error(message);

/** @type {typeof import('../src/adapters/install/set-up.ts')} */
const { setUp } = await import(new URL('../dist/adapters/install/set-up.js', import.meta.url).href);
try {
  await setUp({ forTests: process.argv.includes('--for-tests'), onStatus });
} catch (error) {
  if (!(error instanceof Error) || error.name !== 'ChatrigError') throw error;
  const { log, hint } = /** @type {import('../src/core/errors.ts').ChatrigError} */ (error);
  console.error([`Set-up stopped: ${error.message}`, log, hint].filter(Boolean).join('\n'));
  process.exitCode = 3;
}
