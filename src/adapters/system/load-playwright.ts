import { createRequire } from 'node:module';

/** Playwright takes most of a second to load, which commands that launch nothing should not pay. */
export function loadPlaywright(): typeof import('playwright') {
  return createRequire(import.meta.url)('playwright');
}
