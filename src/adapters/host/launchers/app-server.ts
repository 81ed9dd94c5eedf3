import { ChatrigError } from '../../../core/errors.ts';
import { isListening } from '../../system/loopback.ts';
import type { LaunchScope } from './launch-scope.ts';
import { fillSettings, fillText, type Placeholders } from './placeholders.ts';

/** A web app that the harness starts for each launch. `{llmUrl}` and `{port}` are filled in. */
export interface AppServer {
  /** A line for the system's shell. It must stay in the foreground. */
  readonly command: string;
  /** Added to the harness's own environment. */
  readonly env?: Readonly<Record<string, string>>;
  readonly cwd?: string;
}

/** Starts the app and waits until it listens: on `{port}` if it was given one, else at `pageUrl`. */
export async function startAppServer(
  scope: LaunchScope,
  server: AppServer,
  values: Required<Placeholders>,
  pageUrl: URL | undefined,
): Promise<void> {
  const takesPort = [server.command, ...Object.values(server.env ?? {})].some((text) =>
    text.includes('{port}'),
  );
  const address = takesPort ? { host: 'localhost', port: values.port } : pageUrl && addressOf(pageUrl);
  const listens = async (): Promise<boolean> => !address || isListening(address.port, address.host);
  if (address && !takesPort && (await listens())) {
    // Going on would measure that other program, perhaps as both sides of a comparison.
    throw new ChatrigError(
      'usage',
      `Something already listens on port ${address.port}, which the server needs.`,
      {
        hint: 'Stop it, or write {port} in both the URL and server.command so that each launch gets its own port.',
      },
    );
  }
  scope.start(
    {
      name: 'The server',
      command: fillText(server.command, values),
      shell: true,
      cwd: server.cwd,
      env: { ...process.env, ...fillSettings(server.env ?? {}, values) },
    },
    'Check server.command in the config. It must keep running in the foreground.',
  );
  await scope.waitFor(`the server to listen on port ${address?.port}`, listens, {
    hint: 'Check that server.command or server.env passes {port} to the app.',
  });
}

export function addressOf(url: URL): { host: string; port: number } {
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || (url.protocol === 'https:' ? 443 : 80)),
  };
}
