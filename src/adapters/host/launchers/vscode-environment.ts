import { delimiter, dirname } from 'node:path';

// Nothing else is passed on: the user's tokens must not reach an agent whose tools are auto-approved.
const ALLOWED_VARIABLES =
  /^(PATH|LANG|LC_\w+|TZ|USER|LOGNAME|LD_LIBRARY_PATH|DISPLAY|XAUTHORITY|SYSTEMROOT|SYSTEMDRIVE|WINDIR|COMSPEC|PATHEXT|USERNAME|PROGRAMFILES(\(X86\))?|PROGRAMDATA|PROCESSOR_ARCHITECTURE|NUMBER_OF_PROCESSORS)$/i;

const TOKEN_LIFE_S = 7 * 24 * 3600;

export interface HostPlaces {
  readonly home: string;
  readonly temp: string;
}

/** The whole environment of a host that reaches only the mock, with Copilot in its automation mode. */
export function hostEnvironment(
  llmUrl: string,
  { home, temp }: HostPlaces,
  inherited: NodeJS.ProcessEnv = process.env,
): NodeJS.ProcessEnv {
  const env = Object.fromEntries(Object.entries(inherited).filter(([name]) => ALLOWED_VARIABLES.test(name)));
  const pathName = Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  return {
    ...env,
    // Terminal scenarios run `node`, which a version manager's shim cannot find from another home.
    [pathName]: [dirname(process.execPath), env[pathName]].filter(Boolean).join(delimiter),
    HOME: home,
    TMPDIR: temp,
    ...(process.platform === 'win32'
      ? { USERPROFILE: home, TEMP: temp, TMP: temp }
      : // zsh greets an empty home with a questionnaire.
        { SHELL: '/bin/bash' }),
    // The mock refuses to be a proxy, so whatever honours these stays offline.
    HTTP_PROXY: llmUrl,
    HTTPS_PROXY: llmUrl,
    NO_PROXY: '127.0.0.1,localhost',
    IS_SCENARIO_AUTOMATION: '1',
    GITHUB_PAT: 'chatrig-dummy',
    VSCODE_COPILOT_CHAT_TOKEN: dummyCopilotToken(llmUrl),
  };
}

function dummyCopilotToken(llmUrl: string): string {
  const token = {
    token: 'chatrig-dummy',
    expires_at: Math.floor(Date.now() / 1000) + TOKEN_LIFE_S,
    refresh_in: TOKEN_LIFE_S / 2,
    sku: 'free_limited_copilot',
    individual: true,
    isNoAuthUser: true,
    copilot_plan: 'free',
    organization_login_list: [],
    endpoints: { api: llmUrl, proxy: llmUrl },
  };
  return Buffer.from(JSON.stringify(token)).toString('base64');
}
