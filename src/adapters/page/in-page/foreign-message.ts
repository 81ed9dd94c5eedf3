import { normalizeText } from '../../../core/text/normalize-text.ts';
import { inPageOrder, lineOf, textIn } from './dom-tree.ts';
import { looksLike, taggedNear } from './messages.ts';
import { queryAll } from './query.ts';
import { hasPrompt } from './selector-names.ts';
import { isRendered } from './visibility.ts';

/** Enough letters to know a message by, even where the app cuts it short. */
const OPENING_LENGTH = 24;

/**
 * A message in the open chat that chatrig did not send. No selector says what a question looks like, so it goes by
 * chatrig's own. An app's greeting is no such message: it is one reply, with no question.
 */
export function foreignMessage(
  response: string,
  own: readonly string[],
  hasSent: boolean,
): string | undefined {
  const replies = queryAll(response).filter(
    (each) => isRendered(each) && !hasPrompt(each) && textIn(each).trim(),
  );
  const last = replies.at(-1);
  if (!last) return undefined;
  const aroundReplies = new Set(replies.flatMap(lineOf));
  const [question] = taggedNear(replies);
  if (!question) return hasSent ? undefined : textIn(last);

  const line = lineOf(question);
  const messageHeight = Math.max(0, line.findIndex((each) => aroundReplies.has(each)) - 1);
  const alike = queryAll(question.localName).filter((each) => looksLike(lineOf(each), line));
  const foreign = alike
    .flatMap((each) => lineOf(each)[messageHeight] ?? [])
    .filter((message) => !aroundReplies.has(message) && !hasPrompt(message))
    .map(textIn)
    .find((text) => !isAmong(own, normalizeText(text)));
  const first = alike.find(hasPrompt) ?? question;
  const [, earlierReply] = replies.filter((reply) => inPageOrder(reply, first) < 0);
  return foreign ?? (earlierReply && textIn(earlierReply));
}

/** A label may stand beside the message, and the app may have sent more than it shows. */
function isAmong(own: readonly string[], shown: string): boolean {
  const holds = (text: string, part: string): boolean =>
    text === part || (part.length > OPENING_LENGTH / 2 && text.includes(part.slice(0, OPENING_LENGTH)));
  return shown === '' || own.map(normalizeText).some((text) => holds(shown, text) || holds(text, shown));
}
