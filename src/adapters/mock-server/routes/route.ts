import type { Body } from '../read-body.ts';

/** A route that a provider serves beside chat. */
export interface Route {
  readonly method: 'GET' | 'POST' | 'DELETE';
  /** Matches the end of the path. Its first group is the `id`. */
  readonly path: RegExp;
  /** Nothing where there is no such thing. Throws a `ZodError` when the body is not this route's. */
  answer(asked: { readonly id: string; readonly body: Body }): object | undefined;
}
