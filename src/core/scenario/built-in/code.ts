import { times, type Writer } from './writer.ts';

/** A TypeScript class of ten lines. */
function classLines(writer: Writer): string[] {
  const [limit, items, item] = [writer.identifier(), writer.identifier(), writer.identifier()];
  return [
    `export class ${writer.typeName()} { // {{nonce}}`,
    `  private readonly ${items} = new Map<string, ${writer.typeName()}>();`,
    `  private ${limit} = ${writer.number()};`,
    `  /** It ${writer.verb()} the ${writer.phrase()}. */`,
    `  async ${writer.identifier()}(${item}: string): Promise<${writer.typeName()}> {`,
    `    if (this.${items}.size > this.${limit}) throw new Error('${writer.phrase()}');`,
    `    this.${limit} += ${item}.length * ${writer.number()};`,
    `    return this.${items}.get(${item}) ?? ${writer.identifier()}(${writer.number()});`,
    '  }',
    '}',
  ];
}

/** A TypeScript function of five lines. */
export function functionLines(writer: Writer): string[] {
  const [input, result] = [writer.identifier(), writer.identifier()];
  return [
    `function ${writer.identifier()}(${input}: number[]): ${writer.typeName()} { // {{nonce}}`,
    `  const ${result} = ${input}.filter(${writer.identifier()});`,
    `  ${result}.push(${writer.number()}, ${writer.number()});`,
    `  return { ${result}, name: '${writer.phrase()}' };`,
    '}',
  ];
}

/** A line of code with the signs that Markdown has a use for too. */
export function signLine(writer: Writer): string {
  const [name, row, column] = [writer.identifier(), writer.number(), writer.number()];
  return writer.pick([
    `${name}[${row}][j] = a[${column}][k] * b[k][${row}] + c[i][j];`,
    `if (n_${row} < m[i] && m[j] > ${column}) ${name}[i] |= ~mask[j];`,
    `$${name}[k] = \`\${v[${row}]}_\${w[k] ** ${column}}\`;`,
    `__${name}[i] = [x[${row}], y[${column}]].map((v) => v * v);`,
  ]);
}

/** One piece a line. The fence's marks ride on the first and the last. */
export function fenced(lines: readonly string[]): string[] {
  return lines.map(
    (line, index) =>
      `${index === 0 ? '```typescript\n' : ''}${line}\n${index === lines.length - 1 ? '```\n\n' : ''}`,
  );
}

export function classBlock(writer: Writer, classCount: number): string[] {
  return fenced(times(classCount, () => classLines(writer)).flat());
}
