import { join } from 'node:path';
import type { Failure } from '../../core/play/failure.ts';
import { oneLine, plainText } from './plain-text.ts';
import { paint } from './terminal-style.ts';

const LOG_LINES = 8;

/** A failure, as lines for a terminal. */
export function failureBlock(
  failure: Failure & { readonly title: string },
  options: { readonly folder?: string; readonly verbose?: boolean },
): string[] {
  const { title, hint, screenshot, log } = failure;
  const logLines = log ? log.split('\n').slice(options.verbose ? 0 : -LOG_LINES) : [];
  return [
    paint(`Failed: ${oneLine(title)}`, 'bad'),
    ...(hint
      ? plainText(hint)
          .split('\n')
          .map((line) => `  ${line}`)
      : []),
    ...(screenshot ? [`  Screenshot: ${oneLine(join(options.folder ?? '', screenshot))}`] : []),
    ...(logLines.length > 0 ? ['  Recent log:'] : []),
    ...logLines.map((line) => paint(`    ${oneLine(line).slice(0, 200)}`, 'quiet')),
  ];
}
