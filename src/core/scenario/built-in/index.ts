import type { Scenario } from '../scenario.ts';
import { contentScenarios } from './content-scenarios.ts';
import { conversationScenarios } from './conversation-scenarios.ts';
import { toolScenarios } from './tool-scenarios.ts';

export const builtInScenarios: readonly Scenario[] = [
  ...contentScenarios,
  ...toolScenarios,
  ...conversationScenarios,
];
