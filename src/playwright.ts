export type { Chatrig } from './adapters/playwright/chatrig-fixture.ts';
export type { ChatrigOptions } from './adapters/playwright/options.ts';
export { type ChatrigFixtures, expect, test } from './adapters/playwright/test.ts';
