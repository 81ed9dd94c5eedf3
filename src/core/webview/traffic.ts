import { messageOf } from '../errors.ts';
import { findAlterations } from './alterations.ts';
import { type Crossing, cross, type Direction } from './crossing.ts';
import { typeOf } from './typed-messages.ts';

/** One message that an extension or its webview posted. */
export interface TrafficEntry {
  readonly direction: Direction;
  /** As it arrives. Absent, with `bytes`, if it cannot cross. */
  readonly message?: unknown;
  /** Of its JSON and its buffers. */
  readonly bytes?: number;
  /** A sentence for each field that is altered on the way, or for why nothing arrives. */
  readonly warnings: readonly string[];
  /** All of the above, for a log. */
  readonly text: string;
}

export type Tap = (entry: TrafficEntry) => void;

export function trafficEntry(
  direction: Direction,
  sent: unknown,
  crossing: Crossing = cross(direction, sent),
): TrafficEntry {
  const arrival =
    crossing.outcome === 'arrives' ? { message: crossing.message, bytes: crossing.bytes } : undefined;
  const warnings =
    crossing.outcome === 'arrives'
      ? findAlterations(sent, crossing.message)
      : [`the message is ${crossing.outcome}: ${messageOf(crossing.error).replace(/\s+/g, ' ')}`];
  // VS Code's own samples call the type "command".
  const name = [typeOf(sent), (sent as { command?: unknown } | undefined)?.command].find(
    (each) => typeof each === 'string',
  );
  const heading = [direction, name ?? '(no type)', ...(arrival ? [`${arrival.bytes} B`] : [])].join('  ');
  const text = [heading, ...warnings.map((warning) => `  warning: ${warning}`)].join('\n');
  return { direction, ...arrival, warnings, text };
}
