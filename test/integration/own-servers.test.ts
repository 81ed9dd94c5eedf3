import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startMockLlm } from '../../src/adapters/library/start-mock-llm.ts';
import { startRecordingProxy } from '../../src/adapters/mock-server/recording/recording-proxy.ts';
import { freePort } from '../../src/adapters/system/loopback.ts';
import { SystemClock } from '../../src/adapters/system/system-clock.ts';
import { SocketServer } from '../../src/adapters/vscode/bridge/socket-server.ts';
import { serveFolder } from '../../src/adapters/web/static-site.ts';
import { listeningAddresses, ON_LINUX } from '../support/faults.ts';
import { aFolderWith, aServer } from '../support/machine.ts';

const aRecorder = (url) =>
  startRecordingProxy({ url, file: join(aFolderWith(), 'a.json'), clock: new SystemClock() });

it.runIf(ON_LINUX).each([
  ['the mock', () => startMockLlm()],
  ['the recorder', aRecorder],
  ["a folder's server", () => serveFolder(aFolderWith())],
  ['the relay', () => SocketServer.start('A client')],
])('%s listens on loopback alone', async (_name, start) => {
  const endpoint = await aServer((_request, response) => response.end());
  const before = listeningAddresses([process.pid]);
  const server = await start(endpoint.url);
  onTestFinished(() => server.close());
  expect(listeningAddresses([process.pid]).sort()).toEqual([...before, 'loopback'].sort());
});

it.runIf(ON_LINUX)("a port for an app's server is none that a connection could take meanwhile", async () => {
  const lowest = Number.parseInt(readFileSync('/proc/sys/net/ipv4/ip_local_port_range', 'utf8'), 10);
  expect(await freePort()).toBeLessThan(Math.max(lowest, 32_768));
});
