import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startMockLlm } from '../../src/adapters/library/start-mock-llm.ts';
import { startRecordingProxy } from '../../src/adapters/mock-server/recording/recording-proxy.ts';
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
