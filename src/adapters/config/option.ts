import { resolve } from 'node:path';
import { z } from 'zod';
import { quoted } from '../system/quoted.ts';

type Values = Readonly<Record<string, unknown>>;

/** One option of the library, and the flag and the config's key that stand for it. */
export interface Option {
  readonly schema: z.ZodType;
  /** In commander's notation. */
  readonly flag?: string;
  readonly help?: string;
  /** Reads the flag's text. `earlier` is what it gave before, for a flag that repeats. */
  parse?(text: string, earlier?: never): unknown;
  /** Its key in the config, after its section if it has one. */
  readonly config?: string;
  /** What the config takes, if that is less than code can give. */
  readonly inConfig?: z.ZodType;
  /** What the config's reference says, if not "As --flag." */
  readonly about?: string;
  /** Whether the request makes the config's value void. */
  unless?(request: Values, config: object): unknown;
  /** A request may have only one of the two, and then the config's value for the other is void. */
  readonly conflicts?: string;
  /** It is relative to the working folder, or in the config to that file. */
  readonly isPath?: true;
  /** The request's entries are added to the config's. */
  readonly adds?: true;
  readonly default?: unknown;
  readonly isRequired?: true;
}

export type OptionTable = Readonly<Record<string, Option>>;

export type RequestOf<Table extends OptionTable> = {
  readonly [Key in keyof Table]?: z.input<Table[Key]['schema']>;
};

export type OptionsOf<Table extends OptionTable> = {
  readonly [Key in keyof Table]:
    | z.output<Table[Key]['schema']>
    | (Table[Key] extends { default: unknown } | { isRequired: true } ? never : undefined);
};

export function requestSchema(table: OptionTable): z.ZodType<Values> {
  const entries = Object.entries(table);
  const shape = entries.map(([key, { schema, isRequired }]) => [
    key,
    isRequired ? schema : schema.optional(),
  ]);
  return z.strictObject(Object.fromEntries(shape)).superRefine((request, context) => {
    for (const [key, { conflicts }] of entries)
      if (conflicts && request[key] !== undefined && request[conflicts] !== undefined)
        context.addIssue(`give "${key}" or "${conflicts}", not both`);
  });
}

/** Each option's value: the checked request's, or else the config's, or else its default. */
export function resolveOptions<Table extends OptionTable>(
  table: Table,
  request: Values,
  config: { readonly folder: string },
  cwd: string,
): OptionsOf<Table> {
  const optionAt = (option: Option, key: string): unknown => {
    const isVoid = option.unless?.(request, config) || request[option.conflicts ?? ''] !== undefined;
    const given = placed(option, request[key], (path) => pathIn(cwd, path));
    const inConfig = isVoid ? undefined : configured(config, option);
    const stored = placed(option, inConfig, (path) => resolve(config.folder, path));
    if (!(option.adds && given && stored)) return given ?? stored ?? option.default;
    return Array.isArray(stored) ? stored.concat(given) : { ...stored, ...given };
  };
  const entries = Object.entries(table).map(([key, option]) => [key, optionAt(option, key)]);
  return Object.fromEntries(entries) as OptionsOf<Table>;
}

function placed({ isPath }: Option, value: unknown, place: (path: string) => string): unknown {
  if (!isPath || value === undefined) return value;
  return Array.isArray(value) ? value.map(place) : place(String(value));
}

/** What the config alone says of an option. */
export function configured<One extends Option>(config: object, option: One) {
  const value = option.config?.split('.').reduce<unknown>((part, key) => Object(part)[key], config);
  return value as
    | z.output<One extends { inConfig: infer Own extends z.ZodType } ? Own : One['schema']>
    | undefined;
}

/** A path stays as it was typed where it can, for the messages that name it. */
export function pathIn(cwd: string, path: string): string {
  return cwd === resolve() ? path : resolve(cwd, path);
}

export function flagOf(option: Option | undefined): string | undefined {
  return option?.flag?.match(/--[\w-]+/)?.[0];
}

/** The request that commander's parsed flags stand for, yet to be checked. Runs of chatrig 0.1 stored such flags. */
export function requestOfFlags<Table extends OptionTable>(table: Table, flags: object): RequestOf<Table> {
  const entries = Object.entries(table).map(([key, option]) => {
    const [, negation, words] = /^--(no-)?(.*)/.exec(flagOf(option) ?? '') ?? [];
    const value =
      words &&
      Reflect.get(
        flags,
        words.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
      );
    // `--no-baseline` parses as a `baseline` of false, and where it is absent that may be true.
    if (negation) return [key, value === false ? key.startsWith('no') : undefined];
    return [key, value === false ? undefined : Array.isArray(value) ? [...new Set(value)] : value];
  });
  return withoutUndefined(Object.fromEntries(entries));
}

/** The reverse, as words for a shell. */
export function flagsOfRequest<Table extends OptionTable>(table: Table, request: RequestOf<Table>): string[] {
  return Object.entries(withoutUndefined<Values>(request)).flatMap(([key, value]) => {
    const flag = flagOf(table[key]) ?? key;
    if (typeof value === 'boolean') return value ? flag : [];
    const pairOf = ([name, each]: [string, unknown]) =>
      `${name}=${typeof each === 'string' ? each : JSON.stringify(each)}`;
    const texts =
      typeof value === 'object' && !Array.isArray(value)
        ? Object.entries({ ...value }).map(pairOf)
        : [value].flat();
    return texts.map((text) => `${flag} ${quoted(String(text))}`);
  });
}

export function withoutUndefined<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, each]) => each !== undefined)) as Value;
}
