import escapeStringRegexp from 'escape-string-regexp';
import type { Json } from '../../core/scenario/scenario.ts';
import { type Call, pathOf } from './listen.ts';

/** By a path, with a method before it if only one is meant. A `*` stands for any text. */
export type FixedRoutes = Readonly<Record<string, { readonly status?: number; readonly body?: Json }>>;

/** Gives the answer of the first route that matches. False when none does. */
export function answerFixed(routes: FixedRoutes, { request, response, path }: Call): boolean {
  const found = Object.entries(routes).find(([route]) => {
    const [pattern = '', method = request.method] = route.split(' ').reverse();
    const literals = pathOf(pattern).split('*').map(escapeStringRegexp);
    return method === request.method && new RegExp(`^${literals.join('.*')}$`).test(path);
  });
  if (!found) return false;
  const { status = 200, body = {} } = found[1];
  const isText = typeof body === 'string';
  response.writeHead(status, { 'content-type': isText ? 'text/plain; charset=utf-8' : 'application/json' });
  response.end(isText ? body : JSON.stringify(body));
  return true;
}
