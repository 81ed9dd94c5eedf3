import { describe } from 'vitest';
import { fakeRig, realRig } from '../support/host-rigs.ts';
import { plantedDefectsContract } from './planted-defects.contract.ts';

describe('the fake host', () => plantedDefectsContract(() => fakeRig()));
describe('the demo in Chromium', () =>
  plantedDefectsContract(() => realRig('demo', { idleTimeoutMs: 10_000 })));
