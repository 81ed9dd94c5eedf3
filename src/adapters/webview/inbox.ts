import { clearTimeout, setTimeout } from 'node:timers';
import { inspect } from 'node:util';
import { expect, use } from 'chai';
import chaiSubset from 'chai-subset';
import { ChatrigError } from '../../core/errors.ts';
import type { WebviewChannel } from '../../core/ports/webview-channel.ts';
import { withinTimerLimit } from '../system/timer-limit.ts';

use(chaiSubset);

const MAX_SHOWN = 30;

/** Keeps what reaches one end, and waits for messages by subset. */
export class Inbox {
  readonly received: unknown[] = [];
  readonly #end: string;
  readonly #waiters = new Set<() => void>();
  /** Earlier waits have used the messages before this index. */
  #cursor = 0;

  constructor(end: string, channel: WebviewChannel) {
    this.#end = end;
    channel.listen((message) => {
      this.received.push(message);
      for (const look of this.#waiters) look();
    });
  }

  /** Gives a message for each subset, in their order. Others may come between them. */
  async waitFor(subsets: readonly unknown[], timeoutMs: number): Promise<unknown[]> {
    if (subsets.length === 0) throw new ChatrigError('usage', 'A wait for no message would always pass.');
    const start = this.#cursor;
    const matched: number[] = [];
    let next = start;
    await new Promise<void>((resolve, reject) => {
      const finish = (error?: unknown): void => {
        clearTimeout(timer);
        this.#waiters.delete(look);
        if (error) reject(error);
        else resolve();
      };
      const look = (): void => {
        try {
          for (; next < this.received.length && matched.length < subsets.length; next += 1) {
            if (hasSubset(this.received[next], subsets[matched.length])) matched.push(next);
          }
          if (matched.length === subsets.length) finish();
        } catch (error) {
          finish(error);
        }
      };
      const timer = setTimeout(finish, withinTimerLimit(timeoutMs));
      this.#waiters.add(look);
      look();
    });
    // Thrown here, after the wait, so that its stack leads to the test's line.
    if (matched.length < subsets.length) throw this.#failure(subsets, matched, start, timeoutMs);
    this.#cursor = Math.max(this.#cursor, next);
    return matched.map((index) => this.received[index]);
  }

  #failure(subsets: readonly unknown[], matched: number[], start: number, timeoutMs: number): ChatrigError {
    const place = subsets.length > 1 ? ` (${matched.length + 1} of ${subsets.length}, in order)` : '';
    const first = Math.max(0, this.received.length - MAX_SHOWN);
    const lines = this.received.slice(first).map((message, offset) => {
      const index = first + offset;
      const note = index < start ? '  (before this wait)' : matched.includes(index) ? '  (matched)' : '';
      return `  ${index + 1}. ${show(message)}${note}`;
    });
    const got = first > 0 ? `The last ${MAX_SHOWN} that it got:` : 'It got:';
    return new ChatrigError(
      'host',
      [
        `Within ${timeoutMs} ms, the ${this.#end} got no message like ${show(subsets[matched.length])}${place}.`,
        lines.length > 0 ? got : 'It got none at all.',
        ...lines,
      ].join('\n'),
    );
  }
}

function hasSubset(message: unknown, subset: unknown): boolean {
  refuseVacuous(subset);
  try {
    // Boxed with an `inspect`, or chai would print megabytes for each mismatch.
    expect({ message, inspect: () => 'the message' }).to.containSubset({ message: subset });
    return true;
  } catch (error) {
    if (error instanceof Error && error.name === 'AssertionError') return false;
    throw error;
  }
}

/** chai-subset finds no keys in these, and so takes any object for them. */
function refuseVacuous(subset: unknown): void {
  if (typeof subset !== 'object' || subset === null || ArrayBuffer.isView(subset)) return;
  const keyless = [Map, Set, RegExp, Error, ArrayBuffer].find((type) => subset instanceof type);
  if (keyless) {
    throw new ChatrigError('usage', `A subset cannot hold a ${keyless.name}: any object would match it.`, {
      hint: 'Put a function in its place, which gets the value and returns whether it is right.',
    });
  }
  for (const field of Object.values(subset)) refuseVacuous(field);
}

function show(value: unknown): string {
  return inspect(value, {
    depth: 5,
    breakLength: Infinity,
    compact: true,
    maxStringLength: 200,
    maxArrayLength: 20,
  });
}
