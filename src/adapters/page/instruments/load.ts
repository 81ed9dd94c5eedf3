import type { Page } from 'playwright';
import type { LoadRecord } from '../../../core/ports/instruments.ts';

/** Call it the moment that the chat is found, and what it gives once the page has settled. */
export async function noteChatFound(page: Page): Promise<() => Promise<LoadRecord>> {
  const foundAtMs = await page.evaluate(() => performance.now());
  return async () => ({ readyMs: await page.evaluate(endOfBlocking, foundAtMs) });
}

/** Runs in the page. An input that is on screen takes no message while long tasks follow each other. */
function endOfBlocking(foundAtMs: number): number {
  const maxGapMs = 200;
  const observer = new PerformanceObserver(() => {});
  observer.observe({ type: 'longtask', buffered: true });
  let endMs = foundAtMs;
  for (const { startTime, duration } of observer.takeRecords()) {
    if (startTime < endMs + maxGapMs) endMs = Math.max(endMs, startTime + duration);
  }
  observer.disconnect();
  return endMs;
}
