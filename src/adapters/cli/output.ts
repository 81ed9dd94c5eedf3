import { plainText } from '../reports/plain-text.ts';

/** Results go to standard output, so that they can be piped. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** What chatrig is doing goes to standard error. */
export function tell(text: string): void {
  process.stderr.write(`${plainText(text)}\n`);
}
