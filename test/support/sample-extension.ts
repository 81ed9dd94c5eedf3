import { loadConfig } from '../../src/adapters/config/load-config.ts';
import { PINNED_CODE_SERVER } from '../../src/adapters/install/code-server.ts';
import { hostOptionsOf } from '../../src/adapters/library/host-options.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { realRig } from './host-rigs.ts';

export const SAMPLE_EXTENSION = packagePath('fixtures/sample-extension');

/** The sample extension's chat in VS Code, as its own config describes it. */
export async function sampleRig() {
  const config = await loadConfig(`${SAMPLE_EXTENSION}/chatrig.config.jsonc`);
  const options = await hostOptionsOf(config);
  return { ...realRig(PINNED_CODE_SERVER, { ...options, idleTimeoutMs: 15_000 }), settings: config.settings };
}

/** For a one-file extension, `main.js`, that has the command `NAME.open`. */
export function aManifest(name, more = {}) {
  const contributes = { commands: [{ command: `${name}.open`, title: `Open ${name}` }] };
  const engines = { vscode: '^1.90.0' };
  return { name, publisher: 'test', version: '1.0.0', engines, main: 'main.js', contributes, ...more };
}
