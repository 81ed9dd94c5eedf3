/** The faults that the demo chat and the fake host can be given, to prove that chatrig finds them. */
export const DEFECTS = {
  'slow-first-token': 'waits 300 ms before it sends the request',
  'long-tasks': 'blocks the main thread for 80 ms at each of the first three chunks',
  'forced-reflow': 'writes a style and reads a size, 20 times for each chunk',
  stall: 'stops drawing for 600 ms in the middle of a reply, with the main thread idle',
  'text-lag': 'shows each chunk 200 ms late',
  quadratic: 'rescans the whole reply for every character of each chunk',
  'laggy-typing': 'blocks the main thread for 100 ms at each key press',
  'scroll-jump': 'scrolls to the end at each chunk, even after the user scrolled up',
  'ascii-only': 'shows a question mark for each character beyond ASCII',
  'slow-tables': "blocks the main thread for 20 ms at each of a table's rows",
  'slow-maths': 'blocks the main thread for 20 ms at each chunk with a formula',
  'thread-typing': 'blocks the main thread at each key press, for 1 ms a message in the chat',
  'slow-reopen': 'blocks the main thread on opening a chat, for 5 ms a message in it',
  'background-work': 'blocks the main thread for 20 ms at each chunk of a chat that is not open',
  'page-errors': 'throws an uncaught error in each reply',
  'heap-leak': 'keeps 3 MB for each reply',
  'detached-dom': 'keeps the elements of every cleared conversation',
  'listener-leak': 'adds a window listener for each reply and never removes it',
  'renders-nothing': 'reads the reply and shows none of it',
  'drops-quotes': "loses a reply's quoted lines",
  'clipped-code': 'cuts long lines of code off, with no way to scroll to their end',
  'per-chunk-markdown': 'looks for bold text in each chunk on its own',
  'raw-html': "puts a finished reply's HTML into the page",
  'sent-twice': 'asks the model twice for each message',
  'forgets-history': 'sends only the last message to the model',
  'no-follow': 'never scrolls to the newest line',
  'redraws-reply': "writes all of a reply's text again at each chunk",
  'clears-draft': 'empties the input when a reply ends',
  'ime-sends': 'sends on the Enter that ends a composition',
  'stop-ignored': 'does nothing when Stop is pressed',
  'stray-reply': 'goes on drawing the old reply in a new chat',
  'switch-loses-reply': 'drops the reply under way when another chat is opened',
  'stays-busy': 'stays busy after a request has failed',
  'idle-burn': 'keeps the main thread at work for ever after a reply',
} as const;

export type Defect = keyof typeof DEFECTS;

export function isDefect(name: string): name is Defect {
  return Object.hasOwn(DEFECTS, name);
}

/** Several are joined by "+", which a URL's query turns into a space. */
export function defectNamesIn(text: string): string[] {
  return text.split(/[+ ]/);
}
