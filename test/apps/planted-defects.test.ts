import { describe } from 'vitest';
import { plantedDefectsContract } from '../contract/planted-defects.contract.ts';
import { realRig } from '../support/host-rigs.ts';

describe('the demo in Chromium', () =>
  plantedDefectsContract(() => realRig('demo', { idleTimeoutMs: 10_000 })));
