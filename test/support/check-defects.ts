/** For each check, the demo's defect that fails it. */
export const CHECK_DEFECTS = {
  'whole-reply': 'drops-quotes',
  readable: 'clipped-code',
  'literal-text': 'ascii-only',
  'chunk-borders': 'per-chunk-markdown',
  'inert-markup': 'raw-html',
  'one-request': 'sent-twice',
  'sends-history': 'forgets-history',
  'follows-stream': 'no-follow',
  'holds-scroll': 'scroll-jump',
  'keeps-selection': 'redraws-reply',
  'keeps-draft': 'clears-draft',
  'ime-enter': 'ime-sends',
  'stop-cancels': 'stop-ignored',
  'new-chat-mid-stream': 'stray-reply',
  'switch-chats': 'switch-loses-reply',
  recovers: 'stays-busy',
  'rests-when-idle': 'idle-burn',
  'no-errors': 'page-errors',
};

/** For each other check, the defect of the planted page with stored chats that it finds. */
export const CHAT_DEFECTS = {
  'keeps-question': 'question-mangled',
  'survives-reload': 'reload-loses-reply',
  'reload-mid-stream': 'reload-stays-busy',
  regenerates: 'regenerate-sends-old-reply',
  'edits-message': 'edit-keeps-later-turns',
  'deletes-chat': 'deleted-chat-returns',
  'sends-while-busy': 'queued-message-lost',
  'keeps-partial': 'stop-wipes-text',
  'shows-errors': 'silent-failure',
  'thinking-apart': 'thinking-sent-back',
  'tool-results': 'tool-results-swapped',
  'tool-approval': 'tool-runs-unapproved',
  'valid-requests': 'stop-orphans-call',
  'provider-quirks': 'empty-choices-crash',
  'markdown-structure': 'list-restarts',
  'copies-exactly': 'copy-loses-indent',
  'steady-screen': 'thinking-closes',
  'fits-narrow': 'send-off-screen',
  'no-remote-loads': 'remote-image-loaded',
  'announces-reply': 'live-region-repeats',
};

/** These take a real page, so the fake lacks them. */
export const ONLY_IN_PAGES = [
  'provider-quirks',
  'markdown-structure',
  'fits-narrow',
  'no-remote-loads',
  'announces-reply',
];

/** For each check that the fake can fail, a defect of the fake's that it finds. */
export const FAKE_DEFECTS = Object.entries({
  ...CHECK_DEFECTS,
  ...CHAT_DEFECTS,
  'steady-screen': 'stop-flickers',
}).filter(([id]) => !ONLY_IN_PAGES.includes(id));

/** Those that fail, or give advice. */
export const idsFaulted = ({ checks }) =>
  checks.flatMap(({ id, status }) => (['fail', 'advice'].includes(status) ? id : []));

export const idsWith = (wanted, { checks }) =>
  checks.flatMap(({ id, status }) => (status === wanted ? id : []));
