import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import { packagePath } from '../src/adapters/system/package-path.ts';
import type { CheckResults } from '../src/core/check/check-results.ts';
import type { Finding } from './benchmark.ts';
import { onPlantedChats } from './planted-chats.ts';

export default async function checkTime(): Promise<Finding[]> {
  return [
    await onPlantedChats(async (config) => timedChecks('planted-chats', ['--config', config], 130)),
    timedChecks(PINNED_CODE_SERVER, ['--build', PINNED_CODE_SERVER], 400),
  ];
}

/** Runs every check, as a user would from the command line. A fault that one finds is no miss here. */
function timedChecks(build: string, flags: readonly string[], maxSeconds: number): Finding {
  const out = mkdtempSync(join(tmpdir(), 'chatrig-bench-'));
  try {
    const args = [packagePath('dist/adapters/cli/main.js'), 'check', ...flags, '--out', out];
    const startMs = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: out, encoding: 'utf8' });
    const seconds = (performance.now() - startMs) / 1000;
    if (status !== 0 && status !== 1)
      throw new Error(`chatrig check ended with ${status}:\n${stdout}${stderr}`);
    const { verdict, checks }: CheckResults = JSON.parse(
      readFileSync(join(out, 'check-results.json'), 'utf8'),
    );
    const played = checks.filter((each) => each.status !== 'skipped').length;
    return {
      target: `all checks on ${build} take at most ${maxSeconds} s`,
      measured: `${seconds.toFixed(0)} s to "${verdict}", with ${played} of ${checks.length} played`,
      isMet: seconds <= maxSeconds,
    };
  } finally {
    rmSync(out, { recursive: true, force: true });
  }
}
