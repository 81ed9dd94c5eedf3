import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// Tests read reports as plain text, and a CI service turns colours on.
const env = { NO_COLOR: '1' };
const onFakes = {
  env,
  // No test is about time, and a busy machine must fail none.
  testTimeout: 60_000,
  pool: 'threads',
  isolate: false,
  // Vitest would leave one core idle, which on two cores doubles the time.
  maxWorkers: '100%',
  experimental: { fsModuleCache: true },
  sequence: { groupOrder: 1 },
};
// A real host keeps about two thirds of a core busy.
const onRealHosts = {
  env,
  testTimeout: 240_000,
  hookTimeout: 240_000,
  maxWorkers: 3,
  sequence: { groupOrder: 2 },
};

// The sample extension imports chatrig by name, as its users do.
const SAMPLE = 'fixtures/sample-extension/test';
const entryPoints = {
  chatrig: 'index',
  'chatrig/fakes': 'fakes',
  'chatrig/contracts': 'contracts',
  'chatrig/webview': 'webview',
  'chatrig/webview/client': 'webview-client',
};
const alias = Object.entries(entryPoints).map(([name, file]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(`src/${file}.ts`, import.meta.url)),
}));

/** Vitest starts with the largest files, but the journeys take longest, and one left for last would run alone. */
class JourneysFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      /\/(contract|real)\/[^/]+$|\/(package|action|working-tree)\.test/.test(moduleId) ? 0 : 1;
    return (await super.sort(files)).toSorted((one, other) => rank(one) - rank(other));
  }
}

export default defineConfig({
  test: {
    sequence: { sequencer: JourneysFirst },
    projects: [
      {
        test: {
          name: 'fast',
          alias,
          include: ['test/unit/**/*.test.ts', 'test/acceptance/*.test.ts', `${SAMPLE}/*.test.{ts,tsx}`],
          ...onFakes,
        },
      },
      { test: { name: 'simulation', include: ['test/simulation/*.test.ts'], ...onFakes } },
      { test: { name: 'contract', include: ['test/contract/**/*.test.ts'], ...onRealHosts } },
      {
        test: {
          name: 'real',
          alias,
          include: [
            'test/integration/**/*.test.ts',
            'test/acceptance/real/**/*.test.ts',
            `${SAMPLE}/real/*.test.ts`,
          ],
          ...onRealHosts,
        },
      },
    ],
  },
});
