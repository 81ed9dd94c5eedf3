import { broken, NO_CALL, NO_RESULT } from '../../../../core/scenario/violations.ts';
import type { StoredReplies } from '../../stored-replies.ts';
import type { Judge } from '../dialect.ts';
import type { Item, Request } from './decode.ts';
import { keyOfItem } from './encode.ts';

const REASONS = /(?:^|\/)(?:o\d|gpt-[5-9](?!.*chat))/;

const isReference = ({ type, id, role }: Item): boolean =>
  type === 'item_reference' || (!type && !role && !!id);

export function judge(request: Request, stored: StoredReplies | undefined): Judge {
  return (messages) => {
    const items = request.input ?? [];
    const ids = items.flatMap(({ id }) => (id && keyOfItem(id) ? id : []));
    const reasoning = items.filter(({ id }) => id?.startsWith('rs_'));
    const calls = new Set(messages.flatMap((it) => (it.role === 'assistant' && it.toolCallIds) || []));
    const results = new Set(messages.flatMap((it) => (it.role === 'tool' ? it.callId : [])));
    // An item that the mock did not send may be any call or result.
    const isWhole = items.every((item) => !isReference(item) || keyOfItem(item.id ?? ''));
    const lacksReasoning = (id: string): boolean =>
      !!stored?.get(`resp_${keyOfItem(id)}`)?.encoder.contentOf('thinking') &&
      !ids.includes(`rs_${keyOfItem(id)}`);
    const needsReasoning =
      REASONS.test(request.model) &&
      request.store !== false &&
      !request.previous_response_id &&
      !request.conversation;
    return broken({
      [NO_RESULT]: isWhole && [...calls].some((id) => !results.has(id)),
      [NO_CALL]: isWhole && [...results].some((id) => !calls.has(id)),
      'an item is sent twice': new Set(ids).size < ids.length,
      'an item is sent with its id, but without its reasoning': needsReasoning && ids.some(lacksReasoning),
      'the encrypted content of a reasoning item is lost or changed': reasoning.some(
        ({ id, encrypted_content: content }) =>
          content ? content !== btoa(id ?? '') : request.store === false,
      ),
    });
  };
}
