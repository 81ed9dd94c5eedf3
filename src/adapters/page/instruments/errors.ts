import type { ConsoleMessage, Page } from 'playwright';
import type { Instrument, PageError } from '../../../core/ports/instruments.ts';
import { consoleText } from '../../launch/page-log.ts';
import { mask } from '../../system/secrets.ts';

/** What the page, its frames and its workers throw, or write to the console as an error. */
export function errorsInstrument(page: Page): Instrument<readonly PageError[]> {
  return async () => {
    const errors: PageError[] = [];
    const note = (kind: PageError['kind'], text: string): void => {
      errors.push({ kind, message: mask(text).split('\n')[0] ?? '' });
    };
    const onConsole = (message: ConsoleMessage): void => {
      if (message.type() === 'error') note('console', consoleText(message));
    };
    const onError = ({ name, message }: Error): void =>
      note('uncaught', [name, message].filter(Boolean).join(': '));
    page.on('console', onConsole).on('pageerror', onError);
    return {
      finish: async () => [...errors],
      release: () => void page.off('console', onConsole).off('pageerror', onError),
    };
  };
}
