// Commands as a plan writes them.
import { ChatrigError } from '../errors.ts';
import { suggestNearest } from '../nearest.ts';
import {
  type Assertion,
  BARE_ACTIONS,
  type Command,
  type Count,
  ELEMENT_ACTIONS,
  isAssertion,
  NEGATABLE,
  ON_ELEMENTS,
  ON_TEXT,
  QUALIFIED,
  TEXT_ACTIONS,
} from './command.ts';
import { keyOf } from './keys.ts';
import { plainLabel } from './labels.ts';
import { ROLES } from './roles.ts';
import { formatTarget, type Named, namedIn, type Target, unquoted } from './target.ts';

const VERBS = [
  ...ELEMENT_ACTIONS,
  ...TEXT_ACTIONS,
  ...BARE_ACTIONS,
  'press',
  'pick',
  'select-lines',
  'snapshot',
];
const TAGS = new Map(
  [...ON_ELEMENTS, ...ON_TEXT, ...QUALIFIED]
    .flatMap((kind) => [{ kind }, ...(NEGATABLE.includes(kind) ? [{ kind, isNegated: true }] : [])])
    .map((head) => [tagOf(head), head]),
);
const QUALIFIER = /^(?:(at least |at most )?(\d+) of |("(?:[^"\\]|\\.)*") in )?(.*)$/s;
const SHAPES = {
  count: 'ASSERT_COUNT: 2 of button "Keep"',
  value: 'ASSERT_VALUE: "80" in textbox "Port"',
  file: 'ASSERT_FILE: "TEXT" in "PATH"',
  tool: 'ASSERT_TOOL: "NAME"',
};

function tagOf({ kind, isNegated }: Pick<Assertion, 'kind' | 'isNegated'>): string {
  return `ASSERT_${isNegated ? 'NOT_' : ''}${kind.toUpperCase()}`;
}

function isOneOf<Word extends string>(words: readonly Word[], word: string): word is Word {
  return words.some((each) => each === word);
}

/** Throws for anything outside the command set, and for a comment that looks like a mistyped assertion. */
export function parseCommand(written: string): Command {
  const line = written.trim();
  if (line.startsWith('#')) return parseComment(line);
  const [, kind = '', rest = ''] = /^(\S*)\s*(.*)$/s.exec(line) ?? [];
  if (line === 'snapshot') return { kind: 'remark', line };
  if (isOneOf(BARE_ACTIONS, line)) return { kind: line };
  if (isOneOf(ELEMENT_ACTIONS, kind)) return { kind, target: parseTarget(rest, line) };
  if (isOneOf(TEXT_ACTIONS, kind)) {
    const text = unquoted(rest) ?? (/^[^\s"]+$/.test(rest) ? rest : undefined);
    return text ? { kind, text } : refuse(`${line} has no text in quotes`, `Write: ${kind} "TEXT"`);
  }
  if (kind === 'press') {
    const key = keyOf(unquoted(rest) ?? rest);
    return key ? { kind, key } : refuse(`"${rest}" is not a key`, 'Write it like Enter or Control+N.');
  }
  if (kind === 'pick') {
    const { text: option, subject } = qualified(rest);
    if (option) return { kind, option, target: parseTarget(subject, line) };
    return refuse(`${line} has no option in quotes`, 'Write: pick "OPTION" in combobox "NAME"');
  }
  if (kind === 'select-lines') {
    const [first = 0, last = 0] = /^(\d+)-(\d+)$/.exec(rest)?.slice(1).map(Number) ?? [];
    if (first > 0 && last >= first) return { kind, first, last };
    return refuse(`${line} has no range of lines`, 'Write: select-lines 3-5');
  }
  return refuse(`${JSON.stringify(line)} is not a command`, suggestNearest(kind, VERBS));
}

function parseComment(line: string): Command {
  if (!/^#\s*(?:assert|within)/i.test(line)) return { kind: 'remark', line };
  const [, tag = '', rest = ''] = /^#\s*([^:]*)(?::\s*(.*))?$/s.exec(line) ?? [];
  if (tag === 'WITHIN') return { kind: 'within', scope: parseNamed(rest, line) };
  const head = TAGS.get(tag);
  if (!head)
    return refuse(
      `${JSON.stringify(line)} is not an assertion`,
      suggestNearest(tag, [...TAGS.keys(), 'WITHIN']),
    );
  const { kind } = head;
  if (isOneOf(QUALIFIED, kind)) {
    const { subject, ...more } = qualified(rest);
    const named = parseNamed(subject, line);
    const isPlain = !named.role && !named.nth;
    const fits = { count: more.count, value: 'text' in more, file: isPlain && !more.count, tool: isPlain };
    if (!fits[kind]) return refuse(`${line} is not whole`, `Write it like: # ${SHAPES[kind]}`);
    return { ...head, subject: named, ...more };
  }
  const subject = subjectOf(kind, rest);
  return plainLabel(subject.name) === '' && !subject.role
    ? refuse(`${line} has nothing to look for`, 'Put the text after the colon.')
    : { ...head, subject };
}

function qualified(rest: string): { subject: string; text?: string; count?: Count } {
  const [, bound = 'exactly', amount, text, subject = ''] = QUALIFIER.exec(rest) ?? [];
  if (amount) return { subject, count: { bound: bound.trim() as Count['bound'], amount: Number(amount) } };
  return text ? { subject, text: unquoted(text) } : { subject };
}

function subjectOf(kind: Assertion['kind'], text: string): Named {
  const named = isOneOf(ON_TEXT, kind) ? undefined : namedIn(text);
  const isElement = named && (named.role ? ROLES.includes(named.role) : named.nth !== undefined);
  return isElement ? named : { name: unquoted(text) ?? text };
}

function parseTarget(text: string, line: string): Target {
  return /^(?:f\d+)?e\d+$/.test(text) ? { ref: text } : parseNamed(text, line);
}

function parseNamed(text: string, line: string): Named {
  const named = namedIn(text);
  if (!named)
    return refuse(`${line} does not name an element`, 'Write its role and name, like: button "Send"');
  if (named.role === undefined || ROLES.includes(named.role)) return named;
  return refuse(`"${named.role}" is not a role`, suggestNearest(named.role, ROLES));
}

function refuse(problem: string, hint: string): never {
  throw new ChatrigError('input', `${problem}.`, { hint });
}

export function formatCommand(command: Command): string {
  if (isAssertion(command)) return `# ${tagOf(command)}: ${formatClaim(command)}`;
  if (command.kind === 'pick')
    return `pick ${JSON.stringify(command.option)} in ${formatTarget(command.target)}`;
  if ('target' in command) return `${command.kind} ${formatTarget(command.target)}`;
  if ('text' in command) return `${command.kind} ${JSON.stringify(command.text)}`;
  if (command.kind === 'press') return `press ${command.key}`;
  if (command.kind === 'select-lines') return `${command.kind} ${command.first}-${command.last}`;
  if (command.kind === 'within') return `# WITHIN: ${formatTarget(command.scope)}`;
  return command.kind === 'remark' ? command.line : command.kind;
}

function formatClaim({ kind, subject, text, count }: Assertion): string {
  if (count) return `${formatCount(count)} of ${formatTarget(subject)}`;
  if (text !== undefined) return `${JSON.stringify(text)} in ${formatTarget(subject)}`;
  const { name, role, nth } = subject;
  const isBare = !role && !nth && !isOneOf(QUALIFIED, kind);
  return isBare && name === name.trim() && subjectOf(kind, name).name === name ? name : formatTarget(subject);
}

export function formatCount({ bound, amount }: Count): string {
  return bound === 'exactly' ? String(amount) : `${bound} ${amount}`;
}
