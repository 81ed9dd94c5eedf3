import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Body } from '../../read-body.ts';
import type { RouteRequest, Routes } from '../dialect.ts';

const newId = (prefix: string): string => `${prefix}_${randomBytes(16).toString('hex')}`;

/** A request's input, or a reply's output, in the form in which a conversation lists it. */
export const conversationItems = z.preprocess(
  (input) => (typeof input === 'string' ? [{ role: 'user', content: input }] : (input ?? [])),
  z.array(
    z.record(z.string(), z.custom<Body[string]>()).transform((item): Body => {
      const { role, content, id } = item;
      const type = role === 'assistant' ? 'output_text' : 'input_text';
      const parts = typeof content === 'string' && { content: [{ type, text: content }] };
      const defaults = role ? { type: 'message', status: 'completed' } : undefined;
      return { ...defaults, ...item, ...parts, id: id ?? newId(role ? 'msg' : 'item') };
    }),
  ),
);

const metadata = z.record(z.string(), z.string()).nullish();
const page = z.object({
  order: z.enum(['asc', 'desc']).default('desc'),
  limit: z.coerce.number().int().min(1).max(100).default(20),
  after: z.string().optional(),
});

export const conversationRoutes: Routes = {
  'POST /conversations': (asked) => {
    // Mistral has another protocol at this path.
    const given = z.strictObject({ items: conversationItems.prefault([]), metadata }).parse(asked.body);
    const id = newId('conv');
    const createdAtSeconds = Math.floor(Date.now() / 1000);
    asked.stored.storeConversation(id, {
      createdAtSeconds,
      metadata: given.metadata ?? {},
      items: given.items,
    });
    return describe({ ...asked, id });
  },
  'GET /conversations/([^/]+)': describe,
  'POST /conversations/([^/]+)': (asked) => {
    const conversation = asked.stored.conversations.get(asked.id);
    if (conversation) conversation.metadata = z.object({ metadata }).parse(asked.body).metadata ?? {};
    return describe(asked);
  },
  'DELETE /conversations/([^/]+)': ({ id, stored }) =>
    stored.conversations.delete(id) ? { id, object: 'conversation.deleted', deleted: true } : undefined,
  'POST /conversations/([^/]+)/items': ({ id, body, stored }) => {
    const { items } = z.object({ items: conversationItems }).parse(body);
    return stored.conversations.get(id)?.items.push(...items) === undefined ? undefined : listOf(items);
  },
  'GET /conversations/([^/]+)/items': ({ id, query, stored }) => {
    const { order, limit, after } = page.parse(Object.fromEntries(query));
    const { items } = stored.conversations.get(id) ?? {};
    const ordered = order === 'asc' ? items : items?.toReversed();
    const rest = ordered?.slice(ordered.findIndex((item) => item.id === after) + 1);
    return rest && listOf(rest.slice(0, limit), rest.length > limit);
  },
  'GET /conversations/([^/]+/items/[^/]+)': ({ id: path, stored }) => {
    const [id = '', itemId] = path.split('/items/');
    return stored.conversations.get(id)?.items.find((item) => item.id === itemId);
  },
  'DELETE /conversations/([^/]+/items/[^/]+)': (asked) => {
    const [id = '', itemId] = asked.id.split('/items/');
    const items = asked.stored.conversations.get(id)?.items ?? [];
    const index = items.findIndex((item) => item.id === itemId);
    if (index === -1) return undefined;
    items.splice(index, 1);
    return describe({ ...asked, id });
  },
};

function describe({ id, stored }: RouteRequest): object | undefined {
  const found = stored.conversations.get(id);
  return (
    found && { id, object: 'conversation', created_at: found.createdAtSeconds, metadata: found.metadata }
  );
}

function listOf(data: readonly Body[], has_more = false): object {
  return { object: 'list', data, first_id: data[0]?.id ?? null, last_id: data.at(-1)?.id ?? null, has_more };
}
