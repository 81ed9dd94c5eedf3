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

export const idsWith = (wanted, { checks }) =>
  checks.flatMap(({ id, status }) => (status === wanted ? id : []));
