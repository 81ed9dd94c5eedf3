import { z } from 'zod';
import { configSchema } from '../../src/adapters/config/config-schema.ts';
import { builtInChecks } from '../../src/core/check/built-in/index.ts';
import { RULES } from '../../src/core/conversation/rules.ts';
import { DEFECTS } from '../../src/core/defects.ts';
import { METRIC_GROUPS, METRICS } from '../../src/core/metrics/catalogue.ts';
import { builtInScenarios } from '../../src/core/scenario/built-in/index.ts';
import { CHECK_DEFECTS } from './check-defects.ts';
import { aProgram } from './manual.ts';

const code = (text) => `\`${text}\``;
/** Flags and placeholders in a sentence that was written for the terminal. */
const inMarkdown = (text) => text.replace(/(?<![\w`-])(?:--[a-z][\w-]*|\{+\w+\}+|\*(?= ))/g, code);

function table(titles, rows) {
  const line = (cells) => `| ${cells.map((cell) => String(cell).replaceAll('|', '\\|')).join(' | ')} |`;
  return [titles, titles.map(() => '---'), ...rows].map(line).join('\n');
}

/** A section for each command. A flag that many have is explained once, and only named in each. */
function commands() {
  const leavesOf = (command, path) =>
    command.commands.flatMap((each) => {
      const name = [...path, each.name()];
      return each.commands.length > 0 ? leavesOf(each, name) : { name: name.join(' '), command: each };
    });
  const all = leavesOf(aProgram(), []);
  const usageOf = ({ name, command }) => `${name}${command.usage().replace('[options]', '')}`.trim();
  const rowOf = ({ flags, description }) => JSON.stringify([code(flags), inMarkdown(description)]);
  const ownersOf = (option) =>
    all.filter(({ command }) => command.options.some((each) => rowOf(each) === rowOf(option)));
  const isCommon = (option) => ownersOf(option).length > 4;
  const flagTable = (options) =>
    table(
      ['Flag', 'Meaning'],
      [...new Set(options.map(rowOf))].map((row) => JSON.parse(row)),
    );
  const sectionOf = (each) => {
    const { options } = each.command;
    const [common, own] = [options.filter(isCommon), options.filter((option) => !isCommon(option))];
    return [
      `## ${each.name}`,
      `${inMarkdown(each.command.description()).replace(/^./, (first) => first.toUpperCase())}.`,
      usageOf(each) !== each.name && `Run it as ${code(`chatrig ${usageOf(each)}`)}.`,
      own.length > 0 && flagTable(own),
      common.length > 0 &&
        `It takes these [common flags](#common-flags): ${common.map(({ long }) => code(long)).join(', ')}.`,
    ];
  };
  return [
    all.map(({ name }) => `[${name}](#${name.replace(' ', '-')})`).join(' · '),
    ...all.flatMap(sectionOf),
    '## Common flags',
    flagTable(all.flatMap(({ command }) => command.options.filter(isCommon))),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function config() {
  const rowsOf = (schema, path) =>
    [schema, ...(schema.oneOf ?? schema.anyOf ?? [])]
      .flatMap(({ properties = {} }) => Object.entries(properties))
      .flatMap(([key, inner]) => {
        const name = [...path, key];
        const below = /^(?:metricThresholds|viewport|wrapReply)$/.test(key) ? [] : rowsOf(inner, name);
        if (!inner.description && below.length === 0)
          throw new Error(`${name.join('.')} has no description.`);
        return [
          ...(inner.description ? [[code(name.join('.')), inMarkdown(inner.description)]] : []),
          ...below,
        ];
      });
  const rows = rowsOf(z.toJSONSchema(configSchema.omit({ $schema: true }), { io: 'input' }), []);
  return table(['Key', 'Meaning'], [...new Map(rows)]);
}

function metrics() {
  const gate = { true: 'yes', false: '', 'without-marks': "outside VS Code's chat" };
  const rowsOf = (group) =>
    METRICS.filter((metric) => metric.group === group).map(({ id, unit, gates, floor, definition }) => [
      code(id),
      gate[gates],
      unit === 'count' ? floor : `${floor} ${unit}`,
      definition,
    ]);
  return METRIC_GROUPS.map(
    (group) => `### ${group}\n\n${table(['Metric', 'Gates', 'Floor', 'Is'], rowsOf(group))}`,
  ).join('\n\n');
}

/** What stands between `<!-- NAME -->` and `<!-- end -->` in the manual. */
export const REFERENCE_TABLES = {
  commands,
  config,
  metrics,
  rules: () =>
    table(
      ['Rule', 'Holds when'],
      Object.entries(RULES).map(([id, { holds }]) => [code(id), holds]),
    ),
  checks: () =>
    table(
      ['Check', 'Holds when', 'The demo fails it with'],
      builtInChecks.map(({ id, title, isAdvice }) => [
        code(id) + (isAdvice ? ' †' : ''),
        title,
        id in CHECK_DEFECTS ? code(CHECK_DEFECTS[id]) : '',
      ]),
    ),
  scenarios: () =>
    table(
      ['Id', 'Is'],
      builtInScenarios.map(({ id, description }) => [code(id), description]),
    ),
  defects: () =>
    table(
      ['Defect', 'The page'],
      Object.entries(DEFECTS).flatMap(([name, what]) =>
        Object.values(CHECK_DEFECTS).includes(name) ? [] : [[code(name), what]],
      ),
    ),
};
