// Runs @vscode/test-electron in a process of its own: it cannot be aborted, prints, and on import
// changes how the whole process reads .asar files.
//   resolve stable|insiders    prints the channel's newest version or commit
//   download VERSION FOLDER    unpacks a version or commit into a new folder inside FOLDER
import { downloadAndUnzipVSCode } from '@vscode/test-electron';
import { fetchStableVersions } from '@vscode/test-electron/out/download.js';
import { getLatestInsidersMetadata, systemDefaultPlatform } from '@vscode/test-electron/out/util.js';

const IDLE_TIMEOUT_MS = 30_000;
const [action, version, cachePath] = process.argv.slice(2);

/** @param {unknown} error */
function complain(error) {
  process.stderr.write(`${error instanceof Error ? error.message : error}\n`);
}

try {
  if (action === 'download') {
    const reporter = { report() {}, error: complain };
    await downloadAndUnzipVSCode({ version, cachePath, reporter, timeout: IDLE_TIMEOUT_MS });
  } else if (version === 'stable') {
    process.stdout.write(`${(await fetchStableVersions(true, IDLE_TIMEOUT_MS))[0]}\n`);
  } else {
    process.stdout.write(`${(await getLatestInsidersMetadata(systemDefaultPlatform, true)).version}\n`);
  }
} catch (error) {
  complain(error);
  process.exitCode = 1;
}
// A failed attempt can leave its connection open.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
