import { defineConfig } from 'vitest/config';

// Real hosts take both cores of a small CI machine, so their files run one at a time.
const onRealHosts = { fileParallelism: false, testTimeout: 240_000, hookTimeout: 240_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: 'fast',
          include: ['test/unit/**/*.test.ts', 'test/acceptance/*.test.ts'],
          pool: 'threads',
          isolate: false,
        },
      },
      { test: { name: 'contract', include: ['test/contract/**/*.test.ts'], ...onRealHosts } },
      {
        test: {
          name: 'real',
          include: ['test/integration/**/*.test.ts', 'test/acceptance/real/**/*.test.ts'],
          ...onRealHosts,
        },
      },
    ],
  },
});
