// Runs @vscode/test-electron in a process of its own: it cannot be aborted, prints, and on import
// changes how the whole process reads .asar files.
//   resolve stable|insiders    prints the channel's newest version or commit
//   download VERSION FOLDER    unpacks a version or commit into a new folder inside FOLDER
import { downloadAndUnzipVSCode } from '@vscode/test-electron';
import { fetchStableVersions } from '@vscode/test-electron/out/download.js';
import { getJSON } from '@vscode/test-electron/out/request.js';
import { getLatestInsidersMetadata, systemDefaultPlatform } from '@vscode/test-electron/out/util.js';

const IDLE_TIMEOUT_MS = 30_000;
const [action, version, cachePath] = process.argv.slice(2);

/** @param {unknown} error */
function complain(error) {
  process.stderr.write(`${error instanceof Error ? error.message : error}\n`);
}

/**
 * The library looks for a commit among Insiders builds only, so that of a release is asked for by its version.
 *
 * @param {string | undefined} given
 */
async function downloadable(given) {
  if (!/^[0-9a-f]{40}$/.test(given ?? '')) return given;
  const url = `https://update.code.visualstudio.com/api/versions/commit:${given}/${systemDefaultPlatform}/stable`;
  /** @type {{ version?: string, productVersion?: string } | undefined} */
  const release = await getJSON(url, IDLE_TIMEOUT_MS).catch(() => undefined);
  return release && release.version === given ? (release.productVersion ?? given) : given;
}

try {
  if (action === 'download') {
    const reporter = { report() {}, error: complain };
    await downloadAndUnzipVSCode({
      version: await downloadable(version),
      cachePath,
      reporter,
      timeout: IDLE_TIMEOUT_MS,
    });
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
