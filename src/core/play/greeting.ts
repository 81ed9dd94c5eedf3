import type { Scenario } from '../scenario/scenario.ts';
import type { LiveHost } from './live-host.ts';
import { playScenario } from './play-scenario.ts';

/** The first message of a warm launch. It takes the cost of being first, and shows which tools the host offers. */
export const GREETING: Scenario = {
  id: 'chatrig~greeting',
  turns: [
    {
      kind: 'content',
      chunks: [
        { content: 'Hello from the mock, ', delayMs: 20 },
        { content: 'which answers ', delayMs: 20 },
        { content: 'from a script.', delayMs: 20 },
      ],
    },
  ],
};

export async function greet(live: LiveHost): Promise<void> {
  await playScenario(live, GREETING);
}
