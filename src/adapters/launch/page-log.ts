import type { ConsoleMessage, Page } from 'playwright';
import type { RecentLog } from '../system/recent-log.ts';

export function logPage(page: Page, log: RecentLog): void {
  page.on('console', (message) => {
    if (message.type() === 'error') log.add('page', consoleText(message));
    // Playwright holds every logged object for its listeners, which would look like a leak.
    for (const handle of message.args()) handle.dispose().catch(() => {});
  });
  page.on('pageerror', (error) => log.add('page', `Uncaught ${error.name}: ${error.message}`));
  page.on('crash', () => log.add('page', 'The renderer crashed.'));
  page.on('dialog', (dialog) => {
    const isLeaving = dialog.type() === 'beforeunload';
    if (!isLeaving) log.add('page', `${dialog.type()}(${JSON.stringify(dialog.message())})`);
    // It may have been answered already.
    (isLeaving ? dialog.accept() : dialog.dismiss()).catch(() => {});
  });
}

export function consoleText(message: ConsoleMessage): string {
  const text = message.text();
  if (text.startsWith('Failed to load resource')) {
    const blocked = text.includes('ERR_NAME_NOT_RESOLVED') ? ' (blocked: only loopback can be reached)' : '';
    // A query may hold a key.
    return text.replace('resource', () => message.location().url.replace(/[?#].*/s, '')) + blocked;
  }
  // VS Code colours its console messages, and a stack would push everything else out of the log.
  const lines = text.split('\n').slice(0, 3).join('\n');
  return text.startsWith('%c') ? lines.replace(/%c| color: \S*/g, '') : lines;
}
