export const MAX_NESTING = 100;
/** Checking costs far more memory for each value than its text does, so a limit on bytes is not enough. */
export const MAX_VALUES = 1_000_000;

export const TOO_DEEP = `nested more than ${MAX_NESTING} levels deep`;
export const TOO_MANY = `over the limit of ${MAX_VALUES.toLocaleString('en')} values`;

/** Which limit a value from `JSON.parse` is past, if any. */
export function limitPassedBy(value: unknown): string | undefined {
  let count = 0;
  const visit = (part: unknown, depth: number): string | undefined => {
    if (++count > MAX_VALUES) return TOO_MANY;
    if (typeof part !== 'object' || part === null) return undefined;
    if (depth > MAX_NESTING) return TOO_DEEP;
    for (const inner of Array.isArray(part) ? part : Object.values(part)) {
      const limit = visit(inner, depth + 1);
      if (limit) return limit;
    }
    return undefined;
  };
  return visit(value, 1);
}
