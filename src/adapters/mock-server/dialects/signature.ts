import { NONCE_LENGTH } from '../../../core/scenario/scenario.ts';

const SIGNED = new RegExp(`^chatrig:[a-z0-9]{${NONCE_LENGTH}}$`);

/** What stands for a provider's proof that the thinking of a reply is its own. */
export function signatureOf(nonce: string): string {
  return btoa(`chatrig:${nonce}`);
}

export function isSignature(given: unknown): boolean {
  const signed = Buffer.from(String(given), 'base64').toString('latin1');
  return SIGNED.test(signed) && btoa(signed) === given;
}
