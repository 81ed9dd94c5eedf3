import { describe } from 'vitest';
import { fakeRig } from '../support/host-rigs.ts';
import { plantedDefectsContract } from './planted-defects.contract.ts';

// The real demo's side holds times to bounds, so it is in test/apps, where nothing runs beside it.
describe('the fake host', () => plantedDefectsContract(() => fakeRig()));
