import { allOf, type Problem } from '../../conversation/problem.ts';
import { described } from '../../conversation/request-rules.ts';
import { times } from '../../scenario/built-in/writer.ts';
import { nearestTo } from '../../text/text-difference.ts';
import { defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

const INDENT = '    ';

export const keepsQuestion = defineCheck({
  id: 'keeps-question',
  title:
    'what the user typed (lines, indentation, angle brackets, a long paste) shows and reaches the model as typed',
  cases: { 'lines and signs': false, 'a long paste': true },
  async play(user, isLong) {
    const { writer } = user;
    const { thread } = await user.read();
    const takesLines = thread?.inputTakesLines !== false;
    const signs = `Is List<${writer.typeName()}> <b>${writer.phrase()}</b> if a < b & c > d`;
    // Blank lines and a fence mean the same whether or not a chat draws questions as Markdown.
    const code = ['```', `if ${writer.identifier()}:`, `${INDENT}return ${writer.identifier()}`, '```'];
    const blocks = isLong
      ? times(8, () => writer.paragraph(4))
      : [signs, ...(takesLines ? [code.join('\n')] : [])];
    const { requests } = await user.ask(shortReply(writer), { more: blocks.join('\n\n') });
    const request = requests[0]?.request;
    const lines = blocks.flatMap((paragraph) => paragraph.split('\n')).filter((line) => line !== '```');
    // A long question may be folded away.
    const page = isLong ? undefined : (await user.settled()).thread?.page;
    return {
      lines,
      takesLines,
      page,
      request,
      sent: request?.messages.map(({ text }) => text).join('\n') ?? '',
    };
  },
  judge({ lines, takesLines, page, request, sent }) {
    const changedIn = (text: string, problem: string): Problem | false => {
      const plain = text.replace(/[^\S\n]/g, ' ');
      // A line's number may stand before it.
      const starts = (line: string): boolean =>
        plain
          .split(line)
          .slice(0, -1)
          .some((before) => !takesLines || /\n[ \d]*$/.test(before));
      const changed = lines.filter((line) => !starts(line));
      const [first] = changed;
      return (
        first !== undefined && {
          problem,
          amounts: { [`lines where ${problem}`]: changed.length },
          expected: `a line "${first}"`,
          shown: nearestTo(first, plain),
          near: first.trim().slice(0, 7),
        }
      );
    };
    const inRequest = changedIn(sent, 'The question does not reach the model as it was typed.');
    return allOf(
      inRequest && { ...inRequest, request: request && described(request) },
      page !== undefined && changedIn(page, 'The question does not show as it was typed.'),
    );
  },
});
