import { classNameOf, isObject, kindOf } from './value-kinds.ts';

/** A list of a thousand dates has one mistake, not a thousand. */
const MAX_ALTERATIONS = 10;

/** A sentence for each field of a message that did not arrive as it was sent. */
export function findAlterations(sent: unknown, arrived: unknown): string[] {
  const found = new Map<string, string>();
  const note = (path: string, change: string): void => {
    const everyItem = `${path.replace(/\[\d+\]/g, '[]')} ${change}`;
    if (!found.has(everyItem)) found.set(everyItem, `${path || 'the message'}: ${change}`);
  };

  function compare(path: string, before: unknown, after: unknown): void {
    if (found.size >= MAX_ALTERATIONS || before === after) return;
    const kind = kindOf(before);
    const isSameKind = isObject(before) && isObject(after) && kind === kindOf(after);
    if (isSameKind && kind !== 'Object' && kind !== 'Array') return;
    if (!isSameKind || classNameOf(before) !== undefined) {
      note(path, `${describe(before)} arrives as ${describe(after)}`);
    }
    if (!isSameKind) return;
    for (const [key, value] of Object.entries(before)) {
      const field = fieldPath(path, key, kind === 'Array');
      if (Object.hasOwn(after, key)) compare(field, value, after[key]);
      else note(field, `${describe(value)} is dropped`);
    }
  }

  compare('', sent, arrived);
  return [...found.values()].slice(0, MAX_ALTERATIONS);
}

function fieldPath(path: string, key: string, isArray: boolean): string {
  if (/^[A-Za-z_$][\w$]*$/.test(key)) return path === '' ? key : `${path}.${key}`;
  return `${path}[${isArray ? key : JSON.stringify(key)}]`;
}

function describe(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value);
  if (!isObject(value)) return `a ${typeof value}`;
  const name = classNameOf(value);
  if (name !== undefined) return `${/^[AEIO]/.test(name) ? 'an' : 'a'} ${name}`;
  if (Array.isArray(value)) return 'an array';
  return Object.keys(value).length === 0 ? '{}' : 'a plain object';
}
