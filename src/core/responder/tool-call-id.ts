import { NONCE_LENGTH } from '../scenario/scenario.ts';

const CALL_ID = new RegExp(`^call_([a-z0-9]{${NONCE_LENGTH}})_\\d`);

export function toolCallId(nonce: string, index: number): string {
  return `call_${nonce}_${index}`;
}

/** The nonce of the reply that made a call, if the id is one of ours. */
export function replyOfCall(callId: string): string | undefined {
  return CALL_ID.exec(callId)?.[1];
}
