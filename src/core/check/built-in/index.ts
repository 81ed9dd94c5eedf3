import type { Check } from '../check.ts';
import { announcesReply } from './announces-reply.ts';
import { chunkBorders } from './chunk-borders.ts';
import { copiesExactly } from './copies-exactly.ts';
import { deletesChat } from './deletes-chat.ts';
import { editsMessage } from './edits-message.ts';
import { fitsNarrow } from './fits-narrow.ts';
import { followsStream } from './follows-stream.ts';
import { holdsScroll } from './holds-scroll.ts';
import { imeEnter } from './ime-enter.ts';
import { inertMarkup } from './inert-markup.ts';
import { keepsDraft } from './keeps-draft.ts';
import { keepsPartial } from './keeps-partial.ts';
import { keepsQuestion } from './keeps-question.ts';
import { keepsSelection } from './keeps-selection.ts';
import { literalText } from './literal-text.ts';
import { markdownStructure } from './markdown-structure.ts';
import { newChatMidStream } from './new-chat-mid-stream.ts';
import { noErrors } from './no-errors.ts';
import { noRemoteLoads } from './no-remote-loads.ts';
import { oneRequest } from './one-request.ts';
import { providerQuirks } from './provider-quirks.ts';
import { readable } from './readable.ts';
import { recovers } from './recovers.ts';
import { regenerates } from './regenerates.ts';
import { reloadMidStream } from './reload-mid-stream.ts';
import { restsWhenIdle } from './rests-when-idle.ts';
import { sendsHistory } from './sends-history.ts';
import { sendsWhileBusy } from './sends-while-busy.ts';
import { showsErrors } from './shows-errors.ts';
import { steadyScreen } from './steady-screen.ts';
import { stopCancels } from './stop-cancels.ts';
import { survivesReload } from './survives-reload.ts';
import { switchChats } from './switch-chats.ts';
import { thinkingApart } from './thinking-apart.ts';
import { toolApproval } from './tool-approval.ts';
import { toolResults } from './tool-results.ts';
import { validRequests } from './valid-requests.ts';
import { wholeReply } from './whole-reply.ts';

export const builtInChecks: readonly Check[] = [
  wholeReply,
  readable,
  literalText,
  markdownStructure,
  chunkBorders,
  providerQuirks,
  inertMarkup,
  noRemoteLoads,
  keepsQuestion,
  oneRequest,
  sendsHistory,
  validRequests,
  followsStream,
  holdsScroll,
  keepsSelection,
  steadyScreen,
  keepsDraft,
  imeEnter,
  sendsWhileBusy,
  stopCancels,
  keepsPartial,
  recovers,
  showsErrors,
  regenerates,
  editsMessage,
  copiesExactly,
  thinkingApart,
  toolResults,
  toolApproval,
  newChatMidStream,
  switchChats,
  deletesChat,
  fitsNarrow,
  announcesReply,
  restsWhenIdle,
  noErrors,
  survivesReload,
  reloadMidStream,
];
