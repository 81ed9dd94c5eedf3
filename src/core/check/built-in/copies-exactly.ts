import { defineCheck } from '../check.ts';
import { shortReply } from '../replies.ts';

export const copiesExactly = defineCheck({
  id: 'copies-exactly',
  title: 'Copy gives that reply, or that code with its whitespace',
  cases: { 'a reply': 'copy', 'a block of code': 'copyCode' } as const,
  async play(user, control) {
    user.needs(control);
    const { writer } = user;
    const other = await user.ask(shortReply(writer));
    const [name, opening, closing] = [writer.identifier(), writer.sentence(), writer.closing()];
    const code = `def ${name}(a, b):\n    if a < b & 1:\n\n        return "${writer.phrase()}"`;
    const fenced = [code, `${writer.identifier()} = 1`].map((each) => `\`\`\`python\n${each}\n\`\`\`\n\n`);
    await user.ask([`${opening}\n\n`, ...fenced, closing]);
    await user.settled();
    const copied = (await (control === 'copy' ? user.copy(closing) : user.copyCode(name))).replace(
      /\r\n/g,
      '\n',
    );
    // A reply may be copied as Markdown or as plain text.
    const isRight =
      control === 'copy'
        ? [opening, name, closing].every((part) => copied.split(part).length === 2) &&
          !copied.includes(other.text)
        : copied.replace(/^\n+|\n+$/g, '') === code;
    return {
      isRight,
      copied,
      name,
      expected: control === 'copy' ? `${opening} … ${closing}` : code,
      isCode: control !== 'copy',
    };
  },
  judge: ({ isRight, copied, name, expected, isCode }) =>
    isRight
      ? undefined
      : {
          problem: `Copy does not give ${isCode ? 'the code as it was sent' : 'the reply'}.`,
          expected,
          shown: copied || '(nothing was copied)',
          near: name,
        },
});
