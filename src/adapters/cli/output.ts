import { inert, plainText } from '../reports/plain-text.ts';
import { mask } from '../system/secrets.ts';

export const EXIT = { ok: 0, found: 1, usage: 2, couldNotMeasure: 3, interrupted: 130 } as const;
export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

/** Results go to standard output, so that they can be piped. */
export function print(text: string): void {
  process.stdout.write(`${inert(mask(text))}\n`);
}

/** What chatrig is doing goes to standard error. */
export function tell(text: string): void {
  process.stderr.write(`${inert(plainText(text))}\n`);
}
