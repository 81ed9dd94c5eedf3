import { describe } from 'vitest';
import { PINNED_CODE_SERVER } from '../../src/adapters/install/code-server.ts';
import { hostDriverContract } from '../../src/contracts.ts';
import { electronRig } from '../support/electron-rig.ts';
import { fakeRig, realRig } from '../support/host-rigs.ts';
import { sampleRig } from '../support/sample-extension.ts';

const VS_CODE = { isVsCode: true, heaps: ['renderer', 'extensionHost'] };

describe('the fake host', () => hostDriverContract(() => fakeRig()));
describe('the fake host as VS Code', () => hostDriverContract(() => fakeRig({ isVsCode: true }), VS_CODE));
describe('the demo in Chromium', () => hostDriverContract(() => realRig('demo', { idleTimeoutMs: 10_000 })));
describe('the demo in Electron', () => hostDriverContract(electronRig));
describe("VS Code's own chat", () =>
  hostDriverContract(() => realRig(PINNED_CODE_SERVER), { ...VS_CODE, lacks: ['open-chat'] }));
describe("an extension's webview", () =>
  hostDriverContract(sampleRig, { heaps: VS_CODE.heaps, snapshots: [], lacks: ['open-chat'] }));
