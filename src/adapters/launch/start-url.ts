import type { Frame } from 'playwright';

/** The address that its document was loaded from, wherever the app has routed to since. */
export function startUrlOf(frame: Frame): Promise<string> {
  return frame.evaluate(() => performance.getEntriesByType('navigation')[0]?.name ?? location.href);
}

/** An app that redirects may have dropped the query, which tells it of the mock. */
export function withQueryOf(startUrl: string, url: string): string {
  const [start, home] = [new URL(startUrl), new URL(url)];
  if (home.origin !== start.origin) return home.href;
  for (const [key, value] of start.searchParams)
    if (!home.searchParams.has(key)) home.searchParams.set(key, value);
  return home.href;
}
