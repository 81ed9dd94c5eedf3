import { scryptSync } from 'node:crypto';
import { existsSync } from 'node:fs';
import { unescape as unescapeUrl } from 'node:querystring';

const HIDDEN = '***';
/** Ends a masked value that tells builds apart. */
const TAG = /#secret-([\da-f]{8})$/;
const IDENTITY = /^(?:(?:test|baseline)?settings|(?:baseline)?build|fingerprint|label)$/i;

// These are held against a name's words, joined by "_".
const ALWAYS_SECRET = /(?:password|passwd|passphrase|secret|api_?key|(?:^|_)(?:token|pass)|._pwd)(?:_?\d+)?$/;
const MAY_BE_SECRET =
  /(?:secret|password|api_?key)(?!.*_(?:file|path|dir|url|name|id|mode|header)$)|(?:token|(?<!cache|public|storage)(?:^|_|access|private|master)keys?|(?:^|_)(?:auth|authorization|credentials?|cookie|sig|signature|jwt|pat|dsn|salt|webhook(?:_url)?))(?:_(?:\d+|prod\w*|dev\w*|test|staging|value|json|base_?64))?$/;

const PAIR =
  /(?<![\w.-])(?=(--[\w.-]{1,64} +(?!-)|[\w.-]{1,64}\\?["']?(?:=|: *| = ))(?:\\?"([^"\\]+)|'([^']+)|((?:Bearer |Basic )?[^\s"'&;,#]+)))/g;
const URL_CREDENTIALS =
  /(?<=:\/\/)(?!git@)(?:[^\s/?#"'<>]+|[^\s/:@["']+:(?!\d+[/?#]|\{)[^\s@"']{1,256}(?<!\/))(?=@)/g;
const KEY_SHAPES =
  /\b(?:sk-(?=[\w-]*\d)[\w-]{16,}|(?:gh[pousr]|github_pat|gsk|hf|sk_live)_[A-Za-z\d]{20}\w*|AIza[\w-]{30,}|A[KS]IA[A-Z\d]{16}|eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]+)/g;

/** What this process knows to be secret, as patterns, each with the length of its secret. */
const known = new Map<string, number>();
let anyKnown: RegExp | undefined;
const tags = new Map<string, string>();

/** Learns the secrets in `value`: those under a telling name, and those in a URL or a command. */
export function noteSecrets(value: unknown, name = ''): void {
  if (Array.isArray(value)) for (const each of value) noteSecrets(each, name);
  else if (isRecord(value))
    for (const [key, each] of Object.entries(value)) noteSecrets(each, name === 'secrets' ? 'secret' : key);
  else if (typeof value === 'string' || typeof value === 'number') {
    const text = String(value);
    if (text.includes(HIDDEN)) return;
    for (const pair of [{ name, value: text }, ...pairsIn(text)])
      if (isSecret(pair.name, pair.value)) remember(pair.value, pair.name);
    for (const [login] of text.matchAll(URL_CREDENTIALS))
      remember(login.replace(/^[^:]*:(?=.)/, ''), 'password');
  }
}

export function mask(text: string): string {
  if (!anyKnown) noteSecrets({ ...process.env });
  anyKnown ??= new RegExp(
    [...[...known].sort((a, b) => b[1] - a[1]).map(([pattern]) => pattern), KEY_SHAPES.source].join('|'),
    'g',
  );
  return text.replace(URL_CREDENTIALS, HIDDEN).replace(anyKnown, HIDDEN);
}

/** For what a program writes, which may name secrets that only it knows. */
export function maskOutput(text: string): string {
  const named = pairsIn(text).filter(({ name, value }) => isSecret(name, value) && isDistinct(value));
  return mask(named.reduce((rest, { value }) => rest.replaceAll(value, HIDDEN), text));
}

/** A copy of some data that may be shown or stored. */
export function masked<Value>(data: Value): Value {
  return mapLeaves(data, (leaf, path) => {
    const [text, name = ''] = [String(leaf), path.at(-1)];
    if (!path.some((key) => IDENTITY.test(key))) return typeof leaf === 'string' ? mask(leaf) : leaf;
    if (TAG.test(text)) return leaf;
    noteSecrets(leaf, name);
    const shown = isSecret(name, text) ? HIDDEN : mask(text);
    return shown === text ? leaf : `${shown}#secret-${tagOf(text)}`;
  });
}

/** Puts back each value that `masked` took out of `stored`, if `given` has it. */
export function unmasked<Value>(stored: Value, given: unknown): Value {
  const candidates = leavesOf(given);
  return mapLeaves(stored, (leaf) => {
    const tag = TAG.exec(String(leaf))?.[1];
    return (tag && candidates.find((each) => tagOf(String(each)) === tag)) ?? leaf;
  });
}

export function lacksSecrets(stored: unknown): boolean {
  return leavesOf(stored).some((leaf) => TAG.test(String(leaf)));
}

/** For `catch`: masks an error and its causes in place, so that it keeps its class. */
export function throwMasked(error: unknown): never {
  const chain = new Set([error]);
  for (const each of chain) {
    if (!(each instanceof Error)) continue;
    for (const key of ['message', 'stack', ...Object.keys(each)]) {
      const value: unknown = Reflect.get(each, key);
      Reflect.set(each, key, typeof value === 'string' ? maskOutput(value) : masked(value));
    }
    chain.add(each.cause);
  }
  throw error;
}

function isSecret(name: string, value: string): boolean {
  if (/^(?:|true|false|null|undefined|\$?\{\w+\}|\$[A-Z_]+|\*+)$/.test(value)) return false;
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/\W+/g, '_')
    .toLowerCase();
  // Such a number is a count, as in `msPerToken=20`.
  if (ALWAYS_SECRET.test(words)) return !(words.endsWith('token') && /^[\d.]{1,6}$/.test(value));
  if (!MAY_BE_SECRET.test(words) || !isDistinct(value)) return false;
  return (/\d/.test(value) || value.length >= 16) && !(/[\\/]/.test(value) && existsSync(value));
}

/** Whether it is unlike a word or a number that ordinary text could have. */
function isDistinct(value: string): boolean {
  return value.length >= 12 || (value.length >= 7 && /[a-z]/i.test(value) && /[\d!@#$%^&+=]/.test(value));
}

function remember(secret: string, name: string): void {
  // This file imports no package, as it also masks the error of an install that lacks them.
  const escaped = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');
  const forms = [
    secret,
    unescapeUrl(secret),
    new URLSearchParams({ '': secret }).toString().slice(1),
    encodeURIComponent(Buffer.from(secret).toString()),
    JSON.stringify(secret).slice(1, -1),
    ...secret.split(/\r?\n|^(?:Bearer|Basic) /).filter(isDistinct),
  ];
  for (const form of forms) {
    // A secret that looks like a word is masked only after its name.
    const pattern = isDistinct(secret)
      ? escaped(form)
      : `${escaped(form)}(?<=${escaped(name)}[\\\\"']*(?:=|: *| +)[\\\\"']*${escaped(form)})(?!\\w)`;
    if (!known.has(pattern)) anyKnown = undefined;
    known.set(pattern, form.length);
  }
}

function pairsIn(text: string): { name: string; value: string }[] {
  return [...text.matchAll(PAIR)].map(([, start = '', ...values]) => ({
    name: /[\w.-]+/.exec(start)?.[0] ?? '',
    value: values.join(''),
  }));
}

/** The hash is slow and short, so that guessing from it is slow and unsure. */
function tagOf(text: string): string {
  const tag = tags.get(text) ?? scryptSync(text, 'chatrig', 4).toString('hex');
  tags.set(text, tag);
  return tag;
}

type Leaf = string | number;

function mapLeaves<Value>(
  data: Value,
  change: (leaf: Leaf, path: string[]) => Leaf,
  path: string[] = [],
): Value {
  if (typeof data === 'string' || typeof data === 'number') return change(data, path) as Value;
  if (Array.isArray(data)) return data.map((each) => mapLeaves(each, change, path)) as Value;
  if (!isRecord(data)) return data;
  const entries = Object.entries(data).map(([key, each]) => [key, mapLeaves(each, change, [...path, key])]);
  return Object.fromEntries(entries);
}

function leavesOf(data: unknown): Leaf[] {
  const leaves: Leaf[] = [];
  mapLeaves(data, (leaf) => leaves.push(leaf));
  return leaves;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value))
  );
}
