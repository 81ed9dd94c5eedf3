import type { OfferedTool } from '../scenario/chat-request.ts';

/** A tool's name must begin with one of these. The earlier, the more it is like reading a file. */
const READ_VERBS = 'read view get list glob grep find search lookup look describe inspect count'.split(' ');

/** Stems of what writes, runs code, leaves the machine, waits for a person or starts another agent. */
const NOT_READING = new RegExp(
  `^(?:${`
    writ written edit patch replac creat updat upsert insert append add set put post delet remov eras
    clear purg drop destroy reset mov renam sav stor modif chang mutat mark acknowledg consum pop dequeu
    claim lock reserv book buy purchas pay charg bill send sent notif publish upload commit push merg
    sync apply appli install deploy archiv cancel clos stop kill restart toggl increment generat refresh
    rotat revok grant assign submit subscrib regist register overwrit fix
    run exec execut eval evaluat invok trigger start launch spawn command shell terminal sql script
    fetch download brows browser navigat crawl scrap url uri http web website webpage internet online
    ask prompt confirm confirmation approv approval question wait agent subagent delegat`
    .trim()
    .split(/\s+/)
    .join('|')})(?:e|y|e?s|ies|.?ed|.?ing)?$`,
);
/** In a name these hint at a second deed, or at one that a person does. */
const NOT_IN_NAME = /^(?:and|or|then|next|input|answer|choice|consent|permission|feedback)$/;
const NOT_IN_ARGUMENTS = /^(?:urls?|uris?|endpoint|command|cmd|script|sql|action|operation|method)$/;

/** Those that plainly only read, the best first. In doubt a tool is left out, as the config can name it. */
export function readOnlyAmong(tools: readonly OfferedTool[]): OfferedTool[] {
  return tools
    .filter(onlyReads)
    .sort((one, other) => rankOf(one) - rankOf(other) || (one.name < other.name ? -1 : 1));
}

export function argumentNamesOf({ parameters }: OfferedTool): string[] {
  return Object.keys((parameters as { properties?: object } | null | undefined)?.properties ?? {});
}

export function wordsIn(text: string): string[] {
  return (text.match(/\p{Lu}+(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+/gu) ?? []).map((word) => word.toLowerCase());
}

function onlyReads(tool: OfferedTool): boolean {
  const { name, description = '', readOnly } = tool;
  return (
    (readOnly ?? rankOf(tool) < READ_VERBS.length) &&
    !wordsIn(`${name} ${description}`).some((word) => NOT_READING.test(word)) &&
    !wordsIn(name).some((word) => NOT_IN_NAME.test(word)) &&
    !wordsIn(argumentNamesOf(tool).join(' ')).some((word) => NOT_IN_ARGUMENTS.test(word))
  );
}

function rankOf({ name }: OfferedTool): number {
  // What stands before these is the name of a server or a plugin.
  const [verb = ''] = wordsIn(name.split(/__|[./:]/).at(-1) ?? '');
  return READ_VERBS.includes(verb) ? READ_VERBS.indexOf(verb) : READ_VERBS.length;
}
