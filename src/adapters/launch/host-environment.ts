import { mkdir } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { fillVariables, type Placeholders } from './placeholders.ts';

// Nothing else is passed on: the user's tokens must not reach an agent whose tools are auto-approved.
const ALLOWED_VARIABLES =
  /^(PATH|LANG|LC_\w+|TZ|USER|LOGNAME|LD_LIBRARY_PATH|DISPLAY|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|PATHEXT|USERNAME|PROGRAMFILES(\(X86\))?|PROGRAMDATA|PROCESSOR_ARCHITECTURE|NUMBER_OF_PROCESSORS)$/i;

// A page cannot read the browser's home, which holds the user's fonts and trusted certificates.
const BROWSER_VARIABLES =
  /^(HOME|USERPROFILE|(LOCAL)?APPDATA|TE?MP|XAUTHORITY|WAYLAND_DISPLAY|XDG_(RUNTIME_DIR|SESSION_TYPE|DATA_DIRS|DATA_HOME)|FONTCONFIG_\w+)$/i;

/** The whole environment of a browser that keeps its files in `folder`. */
export function browserEnvironment(folder: string): Record<string, string | undefined> {
  const inherited = Object.entries(process.env).filter(
    ([name]) => ALLOWED_VARIABLES.test(name) || BROWSER_VARIABLES.test(name),
  );
  return { ...Object.fromEntries(inherited), TMPDIR: folder, XDG_CONFIG_HOME: folder };
}

/** Makes a home and a temporary folder in `folder`, and gives the whole environment of a host in them. */
export async function createHostEnvironment(
  folder: string,
  values: Placeholders,
  extra: Readonly<Record<string, string>> = {},
): Promise<NodeJS.ProcessEnv> {
  const home = join(folder, 'home');
  const temp = join(folder, 'tmp');
  const windowsPlaces = {
    USERPROFILE: home,
    APPDATA: join(home, 'AppData', 'Roaming'),
    LOCALAPPDATA: join(home, 'AppData', 'Local'),
    TEMP: temp,
    TMP: temp,
  };
  const places = { HOME: home, TMPDIR: temp, ...(process.platform === 'win32' && windowsPlaces) };
  for (const place of Object.values(places)) await mkdir(place, { recursive: true });

  const inherited = Object.entries(process.env).filter(([name]) => ALLOWED_VARIABLES.test(name));
  const [pathName = 'PATH', path] = inherited.find(([name]) => name.toUpperCase() === 'PATH') ?? [];
  return {
    ...Object.fromEntries(inherited),
    ...places,
    // A version manager's shim for `node` would not find its versions from another home.
    [pathName]: [dirname(process.execPath), path].filter(Boolean).join(delimiter),
    // zsh greets an empty home with a questionnaire.
    ...(process.platform !== 'win32' && { SHELL: '/bin/bash' }),
    // The mock refuses to be a proxy, so whatever honours these stays offline.
    HTTP_PROXY: values.llmUrl,
    HTTPS_PROXY: values.llmUrl,
    NO_PROXY: '127.0.0.1,localhost',
    ...fillVariables(extra, values),
  };
}
