import { defineConfig } from 'vitest/config';
import { OWN_APPS, SHARED_APPS } from './test/support/apps.ts';

const THIRD_PARTY = 'test/apps/third-party.test.ts';
const timeouts = { testTimeout: 1_200_000, hookTimeout: 240_000 };

// Whole runs of the command, which take too long for CI. They judge times, so each gets two cores.
export default defineConfig({
  test: {
    maxWorkers: '50%',
    projects: [
      ...[...SHARED_APPS, ...OWN_APPS].map((app) => ({
        test: { ...timeouts, name: app, include: [THIRD_PARTY], provide: { app } },
      })),
      { test: { ...timeouts, name: 'the-rest', include: ['test/apps/*.test.ts'], exclude: [THIRD_PARTY] } },
    ],
  },
});
