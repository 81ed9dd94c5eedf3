import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { get, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { AnyMap, type TraceMap } from '@jridgewell/trace-mapping';
import { installedUrl } from './installed-url.ts';

const FETCH_TIMEOUT_MS = 20_000;
/** VS Code serves an extension's files to its webview from a made-up host, under their real paths. */
const WEBVIEW_RESOURCE = /^https:\/\/[^/]*\.vscode-resource\.[^/]*(\/[^?#]*)/;

/**
 * The source map of a script, if one can be had from the disk or from the script's own server.
 * With no `mapUrl`, it tries the script's name with `.map`, where bundlers put a hidden one.
 */
export async function loadSourceMap(
  scriptUrl: string,
  mapUrl: string | undefined,
): Promise<TraceMap | undefined> {
  try {
    const script = asUrl(scriptUrl);
    const map = new URL(mapUrl || `${script.pathname}.map`, script);
    const base = installedUrl(map.protocol === 'data:' ? script : map);
    const text = await readUrl(map, script);
    return text === undefined ? undefined : new AnyMap(text.replace(/^\)\]\}'.*\n/, ''), base.href);
  } catch {
    // Without a map, names and places are those of the script as it ran.
    return undefined;
  }
}

/** The address under which a script's functions are reported when it has no map. */
export function reportedUrl(scriptUrl: string): string {
  try {
    const url = asUrl(scriptUrl);
    const installed = installedUrl(url);
    return installed === url ? scriptUrl : installed.href;
  } catch {
    return scriptUrl;
  }
}

function asUrl(scriptUrl: string): URL {
  const resourcePath = WEBVIEW_RESOURCE.exec(scriptUrl)?.[1];
  if (resourcePath !== undefined) return new URL(`file://${resourcePath}`);
  if (scriptUrl.startsWith('vscode-file://')) return new URL(`file://${new URL(scriptUrl).pathname}`);
  return /^[a-z][a-z+-]+:/i.test(scriptUrl) ? new URL(scriptUrl) : pathToFileURL(scriptUrl);
}

async function readUrl(map: URL, script: URL): Promise<string | undefined> {
  // A page may not have the harness read the disk or call another server for it.
  const isOwn = map.protocol === script.protocol && map.host === script.host;
  if (!isOwn && map.protocol !== 'data:') return undefined;
  if (map.protocol === 'file:') return readFile(fileURLToPath(map), 'utf8');
  const signal = AbortSignal.timeout(FETCH_TIMEOUT_MS);
  // Browsers take these names for loopback, but not every system does.
  if (map.protocol === 'http:' && map.hostname.endsWith('.localhost')) {
    const request = get(map, { hostname: 'localhost', headers: { host: map.host }, signal });
    const [answer] = (await once(request, 'response')) as [IncomingMessage];
    return text(answer).then((body) => (answer.statusCode === 200 ? body : undefined));
  }
  const response = await fetch(map, { redirect: 'error', signal });
  return response.ok ? response.text() : undefined;
}
