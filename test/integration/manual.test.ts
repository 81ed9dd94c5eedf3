import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { configSchema } from '../../src/adapters/config/config-schema.ts';
import { worldSchema } from '../../src/adapters/e2e/world/world-schema.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { scenarioSchema } from '../../src/core/scenario/scenario-schema.ts';
import { aProgram, examplesIn, PAGES, textOf } from '../support/manual.ts';
import { REFERENCE_TABLES } from '../support/reference-tables.ts';

const GENERATED = /(?<=<!-- (?!end)(\w+) -->\n).*?(?=<!-- end -->)/gs;
const examplesOf = (...languages) =>
  PAGES.flatMap(examplesIn).filter(({ language }) => languages.includes(language));

describe('the manual', () => {
  it.each(PAGES.filter((page) => textOf(page).match(GENERATED)))(
    '%s has the tables that `npm run docs` writes',
    (page) => {
      const current = textOf(page).replace(GENERATED, (_, name) => `\n${REFERENCE_TABLES[name]()}\n\n`);
      const format = ['format', `--stdin-file-path=${page}`];
      const formatted = execFileSync(packagePath('node_modules/.bin/biome'), format, {
        input: current,
        encoding: 'utf8',
      });
      return expect(formatted).toMatchFileSnapshot(packagePath(page));
    },
  );

  it('links only to files and headings that exist', () => {
    const anchorsOf = (page) =>
      (textOf(page).match(/^#+ .*/gm) ?? []).map((line) =>
        line
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-')
          .toLowerCase(),
      );
    const links = PAGES.flatMap((page) =>
      [...textOf(page).matchAll(/\]\(([^):#]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
        page,
        target: path ? join(dirname(page), path) : page,
        anchor,
      })),
    );
    const isBroken = ({ target, anchor }) =>
      !existsSync(packagePath(target)) || (anchor && !anchorsOf(target).includes(anchor));
    expect(links.length).toBeGreaterThan(50);
    expect(links.filter(isBroken)).toEqual([]);
  });

  it('shows only commands that parse', () => {
    const lines = examplesOf('sh').flatMap(({ code }) => code.match(/(?<=^npx chatrig ).*/gm) ?? []);
    expect(lines.length).toBeGreaterThan(15);
    for (const line of lines) {
      const program = aProgram();
      const disarm = (command) =>
        command.commands.length > 0 ? command.commands.forEach(disarm) : command.action(() => {});
      disarm(program);
      const words = execFileSync('sh', ['-c', `printf '%s\\0' ${line}`], { encoding: 'utf8' }).split('\0');
      expect(() => program.parse(words.slice(0, -1), { from: 'user' }), line).not.toThrow();
    }
  });

  it('shows only configs, worlds and scenarios that are valid', () => {
    for (const { code, file } of examplesOf('json', 'jsonc').filter(({ file }) => file !== 'package.json')) {
      const { $schema, ...value } = parse(code);
      const schema = file?.endsWith('world.jsonc')
        ? worldSchema
        : value.turns
          ? scenarioSchema
          : configSchema;
      expect(schema.safeParse(value).error, code).toBeUndefined();
    }
  });

  it('gives the Action only inputs that it has', () => {
    const uses = examplesOf('yaml').flatMap(({ code }) =>
      code.split(/^ +- /m).filter((step) => step.includes('/chatrig@')),
    );
    const inputs = uses.flatMap((step) => step.match(/(?<=^ {10})[\w-]+(?=:)/gm) ?? []);
    expect(inputs.length).toBeGreaterThan(0);
    for (const input of inputs) expect(textOf('action.yml')).toContain(`\n  ${input}:\n`);
  });
});
