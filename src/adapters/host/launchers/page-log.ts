import type { Page } from 'playwright';
import type { RecentLog } from '../../system/recent-log.ts';

export function logPage(page: Page, log: RecentLog): void {
  page.on('console', (message) => {
    if (message.type() === 'error') log.add('page', withoutStyles(message.text()));
    // Playwright holds every logged object for its listeners, which would look like a leak.
    for (const handle of message.args()) handle.dispose().catch(() => {});
  });
  page.on('pageerror', (error) => log.add('page', `Uncaught ${error.name}: ${error.message}`));
  page.on('crash', () => log.add('page', 'The renderer crashed.'));
}

/** VS Code colours its console messages, and a stack would push everything else out of the log. */
export function withoutStyles(text: string): string {
  const lines = text.split('\n').slice(0, 3).join('\n');
  return text.startsWith('%c') ? lines.replace(/%c| color: \S*/g, '') : lines;
}
