import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { runChild, startChild } from '../../../src/adapters/system/child.ts';
import { endProcessTree, listFromPs } from '../../../src/adapters/system/process-tree.mjs';
import { RecentLog } from '../../../src/adapters/system/recent-log.ts';
import { withVariables } from '../../support/launching.ts';
import { aFolderWith, compiled, descendantsOf, stillRunning } from '../../support/machine.ts';

const IDLE = 'process.on("SIGTERM", () => {}); setInterval(() => {}, 1000)';

// Prints four ids: its own, a plain child's, that of a child in a session of its own with an empty
// environment (a terminal), and that of a grandchild whose parent has gone (a daemon).
const FAMILY = `
  const { spawn, execFileSync } = require('node:child_process');
  const idle = ['-e', ${JSON.stringify(IDLE)}];
  const plain = spawn(process.execPath, idle);
  const terminal = spawn(process.execPath, idle, { detached: true, env: {} });
  const daemon = execFileSync(process.execPath, ['-e', \`
    const child = require('node:child_process').spawn(process.execPath, \${JSON.stringify(idle)}, { detached: true, stdio: 'ignore' });
    child.unref(); console.log(String(child.pid))\`]);
  console.log(JSON.stringify([process.pid, plain.pid, terminal.pid, Number(daemon)]));
  ${IDLE}`;

const node = (script, more = {}) => ({
  name: 'it',
  command: process.execPath,
  args: ['-e', script],
  ...more,
});

async function aFamily(more = {}) {
  let pids = [];
  const child = startChild(node(FAMILY, { onLine: (line) => (pids = JSON.parse(line)), ...more }));
  onTestFinished(() => child.end());
  await vi.waitFor(() => expect(stillRunning(pids)).toHaveLength(4), 20_000);
  return { child, pids };
}

describe('a child process', () => {
  it('ends with its terminals and daemons, even when all are stopped, and spares its neighbour', async () => {
    const [family, neighbour] = await Promise.all([aFamily(), aFamily()]);
    for (const pid of family.pids) process.kill(pid, 'SIGSTOP');
    await family.child.end();
    expect(stillRunning(family.pids)).toEqual([]);
    expect(stillRunning(neighbour.pids)).toHaveLength(4);
    await family.child.end();
  });

  it('may tidy up first, also under a shell, and is killed if it will not end', async () => {
    const cwd = aFolderWith({
      'lock.cjs': `const fs = require('node:fs');
        fs.writeFileSync('lock', '');
        process.on('SIGTERM', () => setTimeout(() => fs.rmSync('lock') ?? process.exit(), 50));
        console.log('locked');
        setInterval(() => {}, 1000);`,
    });
    const log = new RecentLog();
    const tidy = startChild({
      name: 'it',
      command: 'node lock.cjs; true',
      shell: true,
      cwd,
      log,
      graceMs: 60_000,
    });
    await vi.waitFor(() => expect(log.toString()).toContain('locked'), 20_000);
    await tidy.end();
    expect(readdirSync(cwd)).toEqual(['lock.cjs']);

    const { child, pids } = await aFamily({ graceMs: 50 });
    await child.end();
    expect(stillRunning(pids)).toEqual([]);
  });

  it('ends as a whole when processes are listed with ps, as on macOS', async () => {
    const { child, pids } = await aFamily({ env: { ...process.env, TREE_UNDER_TEST: '1' } });
    // The library's own clean-up after the root's exit would hide a miss.
    const listed = await listFromPs('TREE_UNDER_TEST');
    expect(
      listed
        .filter((row) => row.marked)
        .map((row) => row.pid)
        .sort(),
    ).toEqual([pids[0], pids[1], pids[3]].sort());
    await endProcessTree({ marker: 'TREE_UNDER_TEST', rootPid: child.pid }, listFromPs);
    expect(stillRunning(pids)).toEqual([]);
  });

  it('takes its group and daemons along when it crashes', async () => {
    const { child, pids } = await aFamily();
    const [root, plain, terminal, daemon] = pids;
    process.kill(terminal, 'SIGKILL');
    process.kill(root, 'SIGKILL');
    expect(await child.exited).toEqual({ ok: false, how: 'was ended by SIGKILL' });
    expect(stillRunning([plain, daemon])).toEqual([]);
  });

  it('ends on abort, and the run rejects with the reason', async () => {
    const stop = new AbortController();
    const run = runChild(
      node(FAMILY, { signal: stop.signal, onLine: () => stop.abort(new Error('enough')) }),
    );
    await expect(run).rejects.toThrow('enough');
    expect(descendantsOf()).toEqual([]);
  });

  it('gives its output, or an error with its last lines', async () => {
    expect(await runChild(node('console.log("a"); console.error("b")'))).toBe('a');
    await expect(runChild(node('console.error("no room"); process.exit(7)'))).rejects.toMatchObject({
      message: 'it exited with code 7.',
      log: expect.stringContaining('[it] no room'),
    });
    await expect(runChild({ name: 'it', command: '/no/such/program' })).rejects.toThrow(
      'could not be started',
    );
  });

  it('keeps only the last lines in its log, without colours', async () => {
    const log = new RecentLog(3);
    await startChild(node('for (let i = 0; i < 99; i++) console.log("\\x1b[31m" + i)', { log })).exited;
    expect(log.toString()).toBe('[it] 97\n[it] 98\n[it] exited with code 0');
  });
});

describe('a harness with Chromium and a server running', () => {
  async function aHarness() {
    const temp = aFolderWith();
    const script = `
      import { BrowserLauncher } from ${compiled('web/browser-launcher.js')};
      const launcher = new BrowserLauncher({
        folder: ${JSON.stringify(aFolderWith({ 'index.html': '<title>alive</title>' }))},
        server: { command: 'sleep 600' },
      });
      const app = await launcher.launch({ llmUrl: 'http://127.0.0.1:1', settings: {} });
      const handlers = ['SIGINT', 'SIGTERM', 'SIGHUP'].flatMap((name) => process.listeners(name)).length;
      process.on('SIGINT', async () => {
        console.log(await app.page.reload().then(() => app.page.title()), app.recentLog());
        await app.close();
      });
      console.log(handlers + ' handlers');`;
    const harness = spawn(process.execPath, ['--input-type=module', '-e', script], {
      detached: true,
      env: { ...process.env, TMPDIR: temp },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    onTestFinished(() => void harness.kill('SIGKILL'));
    const lines = createInterface({ input: harness.stdout })[Symbol.asyncIterator]();
    const nextLine = async () => (await lines.next()).value?.trim();
    expect(await nextLine()).toBe('0 handlers');
    const pids = descendantsOf(harness.pid).map(({ pid }) => pid);
    expect(pids.length).toBeGreaterThan(3);
    return { harness, nextLine, pids, temp };
  }

  it('leaves no process or folder when it is killed, even if its hosts are stopped', async () => {
    const { harness, pids, temp } = await aHarness();
    for (const { pid } of stillRunning(pids)) process.kill(pid, 'SIGSTOP');
    process.kill(-harness.pid, 'SIGKILL');
    await vi.waitFor(() => expect([stillRunning(pids), readdirSync(temp)]).toEqual([[], []]), 20_000);
  });

  it('gets Ctrl+C alone, so that it can still use its hosts, and then exits by itself', async () => {
    const { harness, nextLine, pids, temp } = await aHarness();
    const exit = once(harness, 'exit');
    process.kill(-harness.pid, 'SIGINT');
    expect(await nextLine()).toBe('alive');
    expect(await exit).toEqual([0, null]);
    expect([stillRunning(pids), readdirSync(temp)]).toEqual([[], []]);
  });
});

it.runIf(process.platform === 'linux')(
  'as on Windows, a child is not detached, and taskkill gets only an id that is still ours',
  async () => {
    const bin = aFolderWith({ taskkill: '#!/bin/sh\necho "$2" >> "$0.log"; kill -9 "$2"' });
    withVariables({ PATH: `${bin}:${process.env.PATH}` });
    Object.defineProperty(process, 'platform', { value: 'win32' });
    onTestFinished(() => void Object.defineProperty(process, 'platform', { value: 'linux' }));
    const groupIn = (stat) => stat.split(') ')[1].split(' ')[2];

    const stat = await runChild({ name: 'it', command: 'cat', args: ['/proc/self/stat'] });
    expect(groupIn(stat)).toBe(groupIn(readFileSync('/proc/self/stat', 'utf8')));
    const living = startChild(node(IDLE));
    await living.end();
    expect(readFileSync(`${bin}/taskkill.log`, 'utf8')).toBe(`${living.pid}\n`);
  },
);
