import type { Check } from '../check.ts';
import { chunkBorders } from './chunk-borders.ts';
import { followsStream } from './follows-stream.ts';
import { holdsScroll } from './holds-scroll.ts';
import { imeEnter } from './ime-enter.ts';
import { inertMarkup } from './inert-markup.ts';
import { keepsDraft } from './keeps-draft.ts';
import { keepsSelection } from './keeps-selection.ts';
import { literalText } from './literal-text.ts';
import { newChatMidStream } from './new-chat-mid-stream.ts';
import { noErrors } from './no-errors.ts';
import { oneRequest } from './one-request.ts';
import { readable } from './readable.ts';
import { recovers } from './recovers.ts';
import { restsWhenIdle } from './rests-when-idle.ts';
import { sendsHistory } from './sends-history.ts';
import { stopCancels } from './stop-cancels.ts';
import { switchChats } from './switch-chats.ts';
import { wholeReply } from './whole-reply.ts';

export const builtInChecks: readonly Check[] = [
  wholeReply,
  readable,
  literalText,
  chunkBorders,
  inertMarkup,
  oneRequest,
  sendsHistory,
  followsStream,
  holdsScroll,
  keepsSelection,
  keepsDraft,
  imeEnter,
  stopCancels,
  newChatMidStream,
  switchChats,
  recovers,
  restsWhenIdle,
  noErrors,
];
