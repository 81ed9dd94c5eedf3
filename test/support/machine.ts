import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';

/** Writes files under `folder`. Those that start with "#!" are made executable. */
export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const text = typeof content === 'string' ? content : JSON.stringify(content);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}

/** A folder with these files, which goes when the test ends. */
export function aFolderWith(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 't-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return writeFiles(folder, files);
}

/** An HTTP server that lasts as long as the test, and lists the paths that it was asked for. */
export async function aServer(handle, host = '127.0.0.1') {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    handle(request, response);
  }).listen(0, host);
  await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const { port } = server.address();
  return { url: `http://${host}:${port}`, port, requests };
}

function livingProcesses() {
  const rows = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' });
  return [...rows.matchAll(/^\s*(\d+)\s+(\d+)\s+([^Z\s]\S*)\s+(.*)$/gm)]
    .map(([, pid, parent, , command]) => ({ pid: Number(pid), parent: Number(parent), command }))
    .filter(({ command }) => !command.startsWith('ps '));
}

/** Those of `pids` that still run. */
export function stillRunning(pids) {
  return livingProcesses().filter(({ pid }) => pids.includes(pid));
}

/** All that a process has started, but for the reaper, which ends in its own time. */
export function descendantsOf(root = process.pid) {
  const all = livingProcesses();
  const pids = new Set([root]);
  for (const pid of pids) for (const row of all) if (row.parent === pid) pids.add(row.pid);
  return all.filter(({ pid, command }) => pid !== root && pids.has(pid) && !command.includes('reaper-main'));
}

/** The URL of a compiled adapter, for scripts that run in a Node of their own. */
export function compiled(adapter) {
  const path = packagePath('dist/adapters', adapter);
  if (!existsSync(path)) throw new Error(`${path} is missing. Run \`npm run setup\` first.`);
  return JSON.stringify(pathToFileURL(path).href);
}

export function readJson(path) {
  return JSON.parse(readFileSync(path, 'utf8'));
}
