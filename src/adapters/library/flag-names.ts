import { withoutUndefined } from './project.ts';

/** The keys of a request whose flags have another name. */
const FLAG_OF: Readonly<Record<string, string>> = {
  scenarios: 'scenario',
  scenarioFiles: 'scenarioFile',
  checks: 'check',
  checkFiles: 'checkFile',
  settings: 'setting',
  testSettings: 'testSetting',
  baselineSettings: 'baselineSetting',
  extensions: 'extension',
  testExtensions: 'testExtension',
  baselineExtensions: 'baselineExtension',
  timeoutSeconds: 'timeout',
  summary: 'ci',
};

export function flagOf(key: string): string {
  return `--${(FLAG_OF[key] ?? key).replace(/[A-Z]/g, '-$&').toLowerCase()}`;
}

/** The request that parsed flags stand for, yet to be checked. Runs of chatrig 0.1 stored such flags. */
export function requestOfFlags(flags: object, { shape }: { readonly shape: object }): object {
  const given = Object.keys(shape).map((key) => [key, Reflect.get(flags, FLAG_OF[key] ?? key)]);
  const { scenarios, baseline, blame, prepare, ...rest } = Object.fromEntries(given) as Record<
    string,
    unknown
  >;
  return withoutUndefined({
    ...rest,
    scenarios: Array.isArray(scenarios) ? [...new Set(scenarios)] : scenarios,
    ...(baseline === false ? { noBaseline: true } : { baseline }),
    // The parser gives true where a --no- flag is absent.
    noPrepare: prepare === false || undefined,
    blame: blame === false ? false : undefined,
  });
}
