import { existsSync } from 'node:fs';
import { ChatrigError } from '../../core/errors.ts';
import type { LaunchScope } from '../launch/launch-scope.ts';
import type { AppServer } from '../launch/launcher.ts';
import { fillText, fillVariables, type Placeholders } from '../launch/placeholders.ts';
import { envFilesAround, envFilesIn } from '../system/env-files.ts';
import { addressOf, freePort, isListening } from '../system/loopback.ts';
import { noteSecrets } from '../system/secrets.ts';
import { providerAddresses } from './provider-addresses.ts';
import { providerEnv } from './provider-env.ts';
import { startProviderProxy } from './provider-proxy.ts';
import { runServer } from './running-server.ts';
import { whileStarting } from './while-starting.ts';

/**
 * Starts the server, if there is one, and waits until it listens: on `{port}` if it takes that,
 * else at `pageUrl`. Gives what the placeholders stand for in this launch.
 */
export async function startAppServer(
  scope: LaunchScope,
  server: AppServer | undefined,
  llmUrl: string,
  pageUrl?: string,
): Promise<Placeholders> {
  if (!server) return { llmUrl };
  if (server.cwd !== undefined && !existsSync(server.cwd)) {
    throw new ChatrigError('input', `The server's folder ${server.cwd} does not exist.`);
  }
  const values = { llmUrl, port: await freePort() };
  const isTold = [server.command, ...Object.values(server.env ?? {})].some((text) => text.includes('{port}'));
  const readsPort = !isTold && pageUrl?.includes('{port}') === true;
  const takesPort = isTold || readsPort;
  const providers = providerEnv({ ...process.env, ...server.env }, server.cwd ?? '.');
  const env = { ...providers, ...(readsPort && { PORT: '{port}' }), ...server.env };
  const url = takesPort ? `http://localhost:${values.port}` : pageUrl;
  const address = url === undefined ? undefined : addressOf(new URL(fillText(url, values)));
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
  const files = envFilesAround(server.cwd ?? '.');
  noteSecrets([files, server]);
  const chosen = [llmUrl, url ?? '', ...Object.values(server.env ?? {})].map((text) =>
    fillText(text, values),
  );
  const addresses = providerAddresses([process.env, ...files], chosen);
  const usersEnv = Object.assign(
    {},
    ...envFilesIn(server.cwd ?? '.'),
    process.env,
    fillVariables(server.env ?? {}, values),
  );
  const proxies = await startProviderProxy(scope, addresses, usersEnv, llmUrl);
  scope.server = runServer(
    scope,
    {
      command: fillText(server.command, values),
      cwd: server.cwd,
      env: { ...process.env, ...fillVariables(env, values) },
    },
    { pattern: addresses.pattern, llmUrl, proxies },
  );
  scope.server.listens = listens;
  const hint = readsPort
    ? 'It was given its port as PORT. If it takes it another way, write {port} in server.command or server.env.'
    : 'Check that the app listens on the port that it is given.';
  await whileStarting(
    scope,
    server,
    { what: `the server to listen on port ${address?.port}`, hint },
    listens,
  );
  return values;
}
