import { defineConfig } from 'vitest/config';

// Whole runs of the command, which take too long for CI. They judge times, so they go one at a time.
export default defineConfig({
  test: {
    include: ['test/apps/*.test.ts'],
    fileParallelism: false,
    testTimeout: 1_200_000,
    hookTimeout: 240_000,
  },
});
