import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const LOOPBACK_HOST = /^(?:(?:.+\.)?localhost|127(?:\.\d+){3}|\[::1\])$/;

export const THIS_MACHINE = ['localhost', '127.0.0.1', '::1', '0.0.0.0'];

export function addressOf(url: URL): { host: string; port: number } {
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || (url.protocol.endsWith('s:') ? 443 : 80)),
  };
}

export function isLoopbackUrl(url: string): boolean {
  return URL.canParse(url) && LOOPBACK_HOST.test(new URL(url).hostname);
}

/**
 * For programs that cannot pick a port themselves and say which. It lies below the ports that systems hand out, as any
 * connection could take one of those while the program starts, and above those that browsers refuse.
 */
export async function freePort(triesLeft = 20): Promise<number> {
  const port = randomInt(11_000, 32_768);
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    if (triesLeft > 0) return freePort(triesLeft - 1);
    throw error;
  }
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function isListening(port: number, host = '127.0.0.1'): Promise<boolean> {
  // `localhost` may be either of 127.0.0.1 and ::1.
  const socket = connect({ port, host, autoSelectFamily: true });
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(2000) });
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
