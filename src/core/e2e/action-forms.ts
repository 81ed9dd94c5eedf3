import type { Command, ELEMENT_ACTIONS, TEXT_ACTIONS } from './command.ts';
import { keyOf } from './keys.ts';
import { FILE, type Form, INPUT, IS_DROPDOWN, type Parts, REASON, SCOPE, TEXT, THING } from './phrases.ts';
import { CHAT_INPUT, PALETTE } from './target.ts';

const acting =
  (kind: (typeof ELEMENT_ACTIONS)[number]): Form[1] =>
  (parts) =>
    parts.things('what').map((target) => ({ kind, target }));
const saying =
  (kind: (typeof TEXT_ACTIONS)[number], group = 'text'): Form[1] =>
  (parts) =>
    parts.texts(group).map((text) => ({ kind, text }));
const both =
  (...all: Form[1][]): Form[1] =>
  (parts) =>
    all.flatMap((commands) => commands(parts));
const just =
  (command: Command): Form[1] =>
  () => [command];

const typing = saying('type');
const choosing = saying('choose', 'item');
const toInput = just({ kind: 'click', target: CHAT_INPUT });
const picking: Form[1] = (parts) =>
  parts.things('what').map((target) => ({ kind: 'pick', option: parts.words('text'), target }));
const filling = both(acting('clear'), typing);
/** "Box" is no role, as a text box is one too. */
const ticking =
  (kind: 'check' | 'uncheck'): Form[1] =>
  (parts) =>
    parts.has('box') ? [{ kind, target: { name: parts.words('box') } }] : acting(kind)(parts);

const WHAT = `(?<what>${THING})`;
const SAID = `(?<text>${TEXT})`;
const PICK = '(?:choose|select|pick|click(?: on)?)';
const ITEM = `(?:the )?(?:menu item )?(?<item>${TEXT}(?:(?: ?[>→] ?|,? then )${TEXT})*)(?: menu item| item| entry)?`;
const MENU = '(?:the )?(?:context |right-click )?menu';
const AND_CHOOSE = `(?:(?:,? and(?: then)?|,? then|,) ${PICK} ${ITEM}(?: (?:from|in) ${MENU})?)?`;
const RIGHT_CLICK = '(?:right[- ]?click(?: on| in| inside)?|open the context menu (?:of|on|for|in))';
const SELECTION = '(?:the )?(?:editor|selection|selected (?:lines?|text|code))(?: in the editor)?';
const BOX = `(?:${WHAT}|(?:the )?(?:box (?:for |labell?ed |next to )?(?<box>${TEXT})|(?<box2>${TEXT}) box))`;
const LINES =
  '(?:select|highlight) lines? (?<first>\\d+)(?:(?: ?[-–] ?| to | through )(?:line )?(?<last>\\d+))?';
const VIEW = '(?:view|panel|pane|side ?bar)';
const REPLY = "(?:the |a )?(?:chat(?:'s)? |model's |assistant's )?(?:reply|response|answer)";

export const ACTION_FORMS: readonly Form[] = [
  [`(?:click|focus)(?: on| in)? the chat input${REASON}`, toInput],
  [`${PICK} ${ITEM} (?:from|in) the (?:context|right-click) menu`, choosing],
  [`${PICK} ${ITEM} from the menu`, choosing],
  [`(?:choose|select|pick) (?:the )?(?:option )?${SAID}(?: option)? from ${WHAT}${SCOPE}`, picking],
  [
    `(?:choose|select|pick) (?:the )?(?:option )?${SAID}(?: option)? in ${IS_DROPDOWN}${WHAT}${SCOPE}`,
    picking,
  ],
  [`(?:set|change|switch) ${IS_DROPDOWN}${WHAT}${SCOPE} to ${SAID}`, picking],
  [`(?:click|select|choose|pick)(?: on)? ${WHAT}${SCOPE}${REASON}`, acting('click')],
  [`double[- ]?click(?: on)? ${WHAT}${SCOPE}${REASON}`, acting('double-click')],
  [`${RIGHT_CLICK} ${SELECTION}${AND_CHOOSE}`, both(just({ kind: 'editor-menu' }), choosing)],
  [`${RIGHT_CLICK} ${WHAT}${SCOPE}${AND_CHOOSE}`, both(acting('right-click'), choosing)],
  [`hover(?: over| on)? ${WHAT}${SCOPE}${REASON}`, acting('hover')],
  [`focus(?: on)? ${WHAT}${SCOPE}${REASON}`, acting('focus')],
  [`(?:tick|check|turn on|switch on|enable) ${BOX}${SCOPE}`, ticking('check')],
  [`(?:untick|uncheck|turn off|switch off|disable) ${BOX}${SCOPE}`, ticking('uncheck')],
  [`clear (?=.*check ?box)${WHAT}${SCOPE}`, acting('uncheck')],
  [
    `(?:clear|empty) (?:the chat input|the message)(?: box| field| input)`,
    just({ kind: 'clear', target: CHAT_INPUT }),
  ],
  [`(?:clear|empty|delete (?:all )?the text (?:in|of|from)) ${WHAT}${SCOPE}`, acting('clear')],
  [`(?:fill(?: in| out)?|replace the (?:text|value) (?:in|of)) ${WHAT}${SCOPE} with ${SAID}`, filling],
  [`(?:set|change) ${WHAT}${SCOPE} to ${SAID}`, filling],
  [`(?:type|enter) ${SAID} in(?:to)? ${INPUT}`, both(toInput, typing)],
  [`(?:type|enter) ${SAID} in(?:to)? ${WHAT}${SCOPE}`, both(acting('focus'), typing)],
  [`type ${SAID}`, typing],
  [
    `(?:send|ask) (?:the (?:message|prompt) )?${SAID}(?: (?:in|to) ${INPUT})?(?<wait>,? and wait for ${REPLY})?`,
    both(saying('send'), (parts) => (parts.has('wait') ? [{ kind: 'await-reply' }] : [])),
  ],
  [`press (?<what>(?:the )?(?:button ${TEXT}|${TEXT} button))${SCOPE}${REASON}`, acting('click')],
  [`press (?:the )?(?<key>.+?)(?: key)?${REASON}`, pressing],
  [`run (?:the )?(?:command ${SAID}|(?<text2>${TEXT}) command)${REASON}`, throughPalette],
  [
    `(?:open|show|switch to|go to|focus) (?:the )?(?:${VIEW} ${SAID}|(?<text2>${TEXT}) ${VIEW})`,
    saying('open-view'),
  ],
  [
    `(?:open|show) the (?<name>[a-z]+(?: [a-z]+){0,2}) view`,
    (parts) => [{ kind: 'open-view', text: parts.words('name') }],
  ],
  [`open ${FILE}(?: in (?:the|an) editor)?`, saying('open-file', 'file')],
  [`open (?<file>${TEXT})(?<editor> in (?:the|an) editor)?`, openingPath],
  [`(?:open|switch to|go to) (?<what>(?:the )?(?:tab ${TEXT}|${TEXT} tab))${SCOPE}`, acting('click')],
  [`${LINES}(?: (?:in|of) (?:the editor|${FILE}))?`, both(saying('open-file', 'file'), selectingLines)],
  [`${LINES} (?:in|of) (?<file>${TEXT})`, both(saying('open-file', 'file'), selectingLines)],
  [
    `(?:wait for|await) ${REPLY}(?: to (?:finish|complete|end|arrive|be (?:finished|complete|done))(?: streaming)?)?`,
    just({ kind: 'await-reply' }),
  ],
  [
    `(?:wait until|verify(?: that)?) ${REPLY} (?:(?:is|has) (?:finished|completed?|done|ended)|finishes|completes|ends)(?: streaming)?`,
    just({ kind: 'await-reply' }),
  ],
  ['(?:reload|refresh)(?: the)?(?: (?:vs ?code )?window| page| app| vs ?code)?', just({ kind: 'reload' })],
];

function pressing(parts: Parts): (Command | undefined)[] {
  const key = keyOf(parts.words('key'));
  return [key === undefined ? undefined : { kind: 'press', key }];
}

function throughPalette(parts: Parts): Command[] {
  const name = parts.words('text');
  return [
    { kind: 'press', key: 'F1' },
    { kind: 'focus', target: PALETTE },
    { kind: 'type', text: name },
    { kind: 'click', target: { role: 'option', name } },
  ];
}

/** `Open "Settings"` could mean a button, a view or a file, but `Open "a.ts"` only the last. */
function openingPath(parts: Parts): (Command | undefined)[] {
  const text = parts.words('file');
  return [parts.has('editor') || /^\S*(?:\/\S+|\.\w+)$/.test(text) ? { kind: 'open-file', text } : undefined];
}

function selectingLines(parts: Parts): (Command | undefined)[] {
  const first = Number(parts.words('first'));
  const last = parts.has('last') ? Number(parts.words('last')) : first;
  return [first > 0 && last >= first ? { kind: 'select-lines', first, last } : undefined];
}
