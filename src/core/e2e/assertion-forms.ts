import type { Assertion } from './command.ts';
import {
  COUNT,
  FILE,
  type Form,
  IS_DROPDOWN,
  KIND,
  type Parts,
  SCOPE,
  TEXT,
  TEXTS,
  THING,
  THINGS,
  TIMES,
  VERIFY,
} from './phrases.ts';

const asserting =
  (kind: Assertion['kind'], more: (parts: Parts) => Partial<Assertion> = negation): Form[1] =>
  (parts) =>
    parts.things('what').map((subject) => ({ kind, subject, ...more(parts) }));
const negation = (parts: Parts): Partial<Assertion> => (parts.has('not') ? { isNegated: true } : {});
const counting = asserting('count', (parts) => ({ count: parts.count() }));
const valuing = asserting('value', (parts) => ({ text: parts.words('text') }));
const onFile: Form[1] = (parts) =>
  (parts.has('text') ? parts.texts('text') : [undefined]).map((text) => ({
    kind: 'file',
    subject: { name: parts.words('file') },
    ...(text !== undefined && { text }),
    ...negation(parts),
  }));
const onTool: Form[1] = (parts) => [
  {
    kind: 'tool',
    subject: { name: parts.words('tool') },
    ...(parts.has('text') && { text: parts.words('text') }),
    ...((parts.has('count') || parts.has('not')) && { count: parts.count() }),
  },
];

const WHAT = `(?<what>${THINGS})`;
const IS = '(?:is|are|to be|becomes?)(?: still| now)?';
const IS_NOT = `(?:${IS} (?:not|no longer)|isn['’]t|aren['’]t)`;
const DOES_NOT = "(?:(?:does|do|did) not|(?:does|do|did)n['’]t)";
const SEEN = '(?:visible|shown|displayed|present)';
const ON_PAGE = '(?: on (?:the )?(?:page|screen))?';
const HAS = '(?:still |now )?(?:contain(?:s|ed)|shows|says|include[sd]|lists|mentions|has)';
const LACKS = `(?:${DOES_NOT} (?:contain|show|say|include|list|mention|have)|no longer ${HAS})`;
/** With "not", each of several texts is absent, as "or" says. */
const holding = (group: string, has = HAS): string =>
  `(?:${has} (?:the text )?(?<${group}>${TEXTS})|(?<not>${LACKS}) (?:the text )?(?<${group}2>${TEXT}(?:(?:,|,? n?or) ${TEXT})*))`;
const TOOL = `(?:the )?(?:tool (?<tool>${TEXT})|(?<tool2>${TEXT})(?: tool)?)`;
const CALLED = '(?:called|invoked|used|run|executed)';
const MODEL = '(?:the )?(?:model|llm|language model)';
const REQUEST = `the (?:last |latest )?(?:(?:model|llm)(?:['’]s)? )?(?:request|prompt)(?: (?:sent )?to ${MODEL})?`;
const TICKED = '(?:checked|ticked|(?:turned |switched )?on)';
const BOX = `(?:${WHAT}|(?:the )?(?<what2>${TEXT}) box)`;
const IS_FIELD = '(?=.*(?:field|input|box))';
const ONE = `(?<what>${THING})`;

const CLAIMS: readonly Form[] = [
  [`${WHAT} (?:${IS} ${SEEN}|appears?|to appear)${ON_PAGE}${SCOPE}`, asserting('visible')],
  [
    `${WHAT} (?:${IS} (?:hidden|gone)|${IS_NOT} ${SEEN}|(?:to )?disappears?|${DOES_NOT} appear)${ON_PAGE}${SCOPE}`,
    asserting('hidden'),
  ],
  [`${WHAT} ${IS} disabled${SCOPE}`, asserting('disabled')],
  [`${WHAT} ${IS} enabled${SCOPE}`, asserting('enabled')],
  [`${BOX} ${IS} ${TICKED}${SCOPE}`, asserting('checked')],
  [
    `${BOX} (?:${IS_NOT} ${TICKED}|${IS} (?:unchecked|unticked|(?:turned |switched )?off))${SCOPE}`,
    asserting('unchecked'),
  ],
  [`${IS_FIELD}${ONE}${SCOPE} ${IS} (?:empty|blank)`, valuing],
  [`${ONE}${SCOPE} (?:(?:still )?has (?:the )?value|${IS} set to|equals) (?<text>${TEXT})`, valuing],
  [`the value of ${ONE}${SCOPE} (?:${IS}|equals) (?<text>${TEXT})`, valuing],
  [`${IS_DROPDOWN}${ONE}${SCOPE} (?:(?:still |now )?(?:shows|says)|${IS}) (?<text>${TEXT})`, valuing],
  [`${IS_DROPDOWN}(?<text>${TEXT}) ${IS} selected in ${ONE}${SCOPE}`, valuing],
  [`${IS_FIELD}${ONE}${SCOPE} ${IS} (?<text>${TEXT})`, valuing],
  [`the (?:last |latest )?(?:chat )?(?:reply|response|answer) ${holding('what')}`, asserting('reply')],
  [`the editor ${holding('what')}`, asserting('editor')],
  [`the diff(?: editor)? adds (?<what>${TEXTS})`, asserting('diff')],
  [`${REQUEST} ${holding('what')}`, asserting('request')],
  [
    `${MODEL} (?:(?:was|is) (?:sent|given)|receive[ds]|got|(?<not>(?:was|is) not (?:sent|given)|${DOES_NOT} (?:receive|get))) (?<what>${TEXT})`,
    asserting('request'),
  ],
  [`(?<what>${TEXT}) (?:was|is)(?<not> not)? (?:sent to ${MODEL}|in ${REQUEST})`, asserting('request')],
  [`(?:the contents? of )?${FILE} ${holding('text')}`, onFile],
  [`the contents? of (?<file>${TEXT}) ${holding('text', '(?:contains?|includes?)')}`, onFile],
  [`${FILE} (?:exists|(?<not>${DOES_NOT} exist|no longer exists))`, onFile],
  [`${TOOL} (?:(?:was|is|has been|got|gets|to be) ${CALLED}|ran)(?: ${TIMES})?`, onTool],
  [`${TOOL} (?<not>(?:was|is) not|wasn['’]t|has not been) ${CALLED}`, onTool],
  [`${MODEL} call(?:s|ed) ${TOOL}(?: ${TIMES})?`, onTool],
  [`${TOOL} return(?:s|ed) (?<text>${TEXT})`, onTool],
  [`there (?:is|are) ${COUNT} (?<what>${KIND})(?: ${SEEN})?${ON_PAGE}${SCOPE}`, counting],
  [`${COUNT} (?<what>${KIND}) (?:${IS} (?:${SEEN}|listed)|appears?|exists?)${ON_PAGE}${SCOPE}`, counting],
  [`(?<what>(?:the )?${KIND}) (?:${IS} ${SEEN}|appears|occurs) ${TIMES}${ON_PAGE}${SCOPE}`, counting],
  [`(?<scope>${THING}) ${HAS} ${COUNT} (?<what>${KIND})`, counting],
  [`(?<scope>${THING}) ${HAS} ${WHAT}`, asserting('visible')],
  [`(?<scope>${THING}) ${LACKS} ${ONE}`, asserting('hidden')],
];

export const ASSERTION_FORMS: readonly Form[] = [
  [`wait for ${WHAT}${SCOPE}`, asserting('visible')],
  ...CLAIMS.map(([pattern, commands]): Form => [`${VERIFY} ${pattern}`, commands]),
];
