import { createHash } from 'node:crypto';
import { canonicalJson } from '../../core/canonical-json.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';

export function digestOf(data: unknown, length = 16): string {
  return createHash('sha256').update(canonicalJson(data)).digest('hex').slice(0, length);
}

/** Stored with a scenario's samples, so that they are never compared with those of another script. */
export function scenarioDigest({ description: _, ...content }: Scenario): string {
  return digestOf(content);
}
