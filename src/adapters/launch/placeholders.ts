import type { Settings } from '../../core/ports/build.ts';

export interface Placeholders {
  readonly llmUrl: string;
  /** Only where the harness starts the app. */
  readonly port?: number;
}

/** `{llmHost}` and `{llmPort}` are the parts of `{llmUrl}`, for an app that takes them apart. */
export function fillText(text: string, { llmUrl, port }: Placeholders): string {
  const filled = text.replace(/\{llm(Url|Host|Port)\}/g, (_match, part: string) =>
    part === 'Url' ? llmUrl : new URL(llmUrl)[part === 'Host' ? 'hostname' : 'port'],
  );
  return port === undefined ? filled : filled.replaceAll('{port}', String(port));
}

/** Fills in every string, however deep. One that is only `{llmPort}` becomes a number. */
export function fillSettings(settings: Settings, values: Placeholders): Settings {
  return JSON.parse(JSON.stringify(settings), (_key, value: unknown) => {
    if (typeof value !== 'string') return value;
    return value === '{llmPort}' ? Number(fillText(value, values)) : fillText(value, values);
  });
}

export function fillVariables(
  variables: Readonly<Record<string, string>>,
  values: Placeholders,
): Record<string, string> {
  return Object.fromEntries(Object.entries(variables).map(([name, text]) => [name, fillText(text, values)]));
}

/** Text stays as it is; anything else is written as JSON. */
export function settingsAsText(settings: Settings): [string, string][] {
  return Object.entries(settings).map(([key, value]) => [
    key,
    typeof value === 'string' ? value : JSON.stringify(value),
  ]);
}
