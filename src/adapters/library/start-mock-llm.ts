import { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import { suggestNearest } from '../../core/nearest.ts';
import { withBuiltIns } from '../../core/scenario/built-in/index.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { scenarioSchema } from '../../core/scenario/scenario-schema.ts';
import { checkValue } from '../config/check-value.ts';
import { mockSchema } from '../config/mock-schema.ts';
import { loadScenarioFiles } from '../config/scenario-files.ts';
import {
  MockServerLlm,
  type MockServerOptions,
  type MockServerSession,
} from '../mock-server/mock-server-llm.ts';
import { SystemClock } from '../system/system-clock.ts';

export interface MockLlmOptions extends Omit<MockServerOptions, 'clock' | 'servesLedger'> {
  /** Served besides the built-in ones. */
  readonly scenarios?: readonly Scenario[];
  readonly scenarioFiles?: readonly string[];
  /** What `{{workspace}}` stands for; by default the working folder. */
  readonly workspace?: string;
}

export type MockLlm = MockServerSession;

const optionsSchema = mockSchema.extend({
  scenarios: z
    .array(scenarioSchema)
    .refine((all) => new Set(all.map(({ id }) => id)).size === all.length, 'two of them have the same id')
    .default([]),
  scenarioFiles: z.array(z.string()).default([]),
  workspace: z.string().optional(),
  port: z.int().min(0).max(65_535).optional(),
  host: z.string().min(1).optional(),
  maxLedgerLength: z.int().min(0).optional(),
  onExchange: z.custom<MockServerOptions['onExchange']>((value) => typeof value === 'function').optional(),
});

/** Serves scenarios over HTTP, on a free loopback port unless told otherwise, until `close`. */
export function startMockLlm(options: MockLlmOptions = {}): Promise<MockLlm> {
  return serveMock(options, { servesLedger: true });
}

export async function serveMock(
  options: MockLlmOptions,
  { servesLedger }: Pick<MockServerOptions, 'servesLedger'>,
): Promise<MockLlm> {
  const { scenarios, scenarioFiles, workspace, ...rest } = checkValue(
    options,
    optionsSchema,
    () => 'startMockLlm',
  );
  const served = withBuiltIns([...(await loadScenarioFiles(scenarioFiles)), ...scenarios]);
  const ids = served.map(({ id }) => id);
  for (const { scenario } of rest.keywordReplies ?? []) {
    if (scenario === undefined || ids.includes(scenario)) continue;
    throw new ChatrigError(
      'input',
      `A keyword reply names the scenario "${scenario}", which does not exist.`,
      {
        hint: suggestNearest(scenario, ids),
      },
    );
  }
  const session = await new MockServerLlm({ ...rest, servesLedger, clock: new SystemClock() }).serve(served);
  session.setWorkspace(workspace ?? process.cwd());
  return session;
}
