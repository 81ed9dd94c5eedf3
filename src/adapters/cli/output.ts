import { inert, plainText } from '../reports/plain-text.ts';
import { mask } from '../system/secrets.ts';

/** Results go to standard output, so that they can be piped. */
export function print(text: string): void {
  process.stdout.write(`${inert(mask(text))}\n`);
}

/** What chatrig is doing goes to standard error. */
export function tell(text: string): void {
  process.stderr.write(`${inert(plainText(text))}\n`);
}
