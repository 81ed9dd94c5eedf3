import { describe } from 'vitest';
import { SystemClock } from '../../src/adapters/system/system-clock.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { clockContract } from './clock.contract.ts';

describe('the system clock', () => clockContract(() => new SystemClock()));
describe('the virtual clock', () => clockContract(() => new VirtualClock()));
