import type { Scenario } from '../scenario.ts';
import { fenced, signLine } from './code.ts';
import { define, framed } from './define.ts';
import { regroup, times, type Writer } from './writer.ts';

/** Everyday words, the space between them and a full stop. The first two run from right to left. */
const SCRIPTS = [
  ['كتاب بحر شمس قمر مدينة طريق نهر جبل باب نافذة حديقة سفينة صباح مساء كبير صغير', ' ', '.'],
  ['ספר ים שמש ירח עיר דרך נהר הר דלת חלון גינה ספינה בוקר ערב גדול קטן', ' ', '.'],
  ['书本 大海 太阳 月亮 城市 道路 河流 高山 门口 窗户 花园 轮船 早晨 傍晚 安静 明亮', '', '。'],
  [
    'ねこが そらの さくらと やまへ かわで 電車は 手紙を 写真も カメラ パン ノート ホテル あさ よる 静かな 白い',
    '',
    '。',
  ],
  ['바다 하늘 도시 거리 강물 나무 창문 정원 아침 저녁 편지 사진 기차 구름 조용한 밝은', ' ', '.'],
  ['किताब सागर सूरज चाँद शहर रास्ता नदी पहाड़ दरवाज़ा खिड़की बगीचा जहाज़ सुबह शाम बड़ा छोटा', ' ', '।'],
] as const;
/** Each is several code points: joined, with a skin tone, a flag, or with a variation selector. */
const EMOJI = ['👩‍👩‍👧‍👦', '🧑🏽‍💻', '🏳️‍🌈', '🇧🇷', '👍🏿', '❤️‍🔥', '🐻‍❄️'];
const LETTERS = ['x', 'y', 'z', '\\alpha', '\\beta', '\\theta', '\\lambda'];

function foreignParagraph(writer: Writer, index: number): string[] {
  const [words, space, stop] = SCRIPTS[index % SCRIPTS.length] ?? SCRIPTS[0];
  const clause = (): string => times(8, () => writer.pick(words.split(' '))).join(space);
  return [
    `${clause()} `,
    `**${writer.phrase()}** ${clause()}${stop} ${writer.pick(EMOJI)} `,
    `${clause()} ${writer.number()}${stop} ${writer.pick(EMOJI)}\n\n`,
  ];
}

function table(writer: Writer): string[] {
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |\n`;
  const head = `${row(times(5, () => writer.title()))}| :-- | --- | --: | :-: | --- |\n`;
  const rows = times(20, () =>
    row([
      `**${writer.title()}**`,
      `\`${writer.identifier()}\``,
      `${writer.number()}`,
      writer.verb(),
      `${writer.phrase()} for the ${writer.phrase()}`,
    ]),
  );
  return [`${writer.sentence()}\n\n${head}`, ...rows, `\n${writer.sentence()}\n\n`];
}

/** Every chunk ends in prose, which shows how far the reply has come however the formulas are drawn. */
function derivation(writer: Writer): string[] {
  const term = (): string => `${writer.number()} ${writer.pick(LETTERS)}^{${writer.number()}}`;
  const formulas = [
    `\\sum_{k=1}^{${writer.number()}} \\frac{${term()}}{k + ${term()}}`,
    `\\int_{0}^{${writer.number()}} \\sqrt{${term()} + ${term()}} \\, dx`,
    `\\begin{pmatrix} ${term()} & ${term()} \\\\ ${term()} & ${term()} \\end{pmatrix}`,
  ];
  return [
    ...times(
      2,
      () =>
        `With $${writer.pick(LETTERS)} = ${term()}$ the ${writer.phrase()} ${writer.verb()} the ${writer.phrase()}. `,
    ),
    `\n\n$$\n${writer.pick(formulas)} = ${term()}\n$$\n\n${writer.sentence()}\n\n`,
  ];
}

export const notationScenarios: readonly Scenario[] = [
  define(
    'other-scripts',
    '24 paragraphs of Arabic, Hebrew, CJK and Hindi, with joined emoji',
    (script, writer) =>
      script.stream(framed(writer, times(24, (index) => foreignParagraph(writer, index)).flat()), 15),
  ),
  define('tables', '3 tables of 20 rows and 5 columns, a row a chunk', (script, writer) =>
    script.stream(framed(writer, times(3, () => table(writer)).flat()), 15),
  ),
  define('maths', '16 inline and 8 displayed formulas in TeX, among prose', (script, writer) =>
    script.stream(framed(writer, times(8, () => derivation(writer)).flat()), 15),
  ),
  define(
    'dense-code',
    '200 lines of code full of brackets, stars and other Markdown signs',
    (script, writer) =>
      script.stream(
        framed(writer, regroup(fenced(['// {{nonce}}', ...times(199, () => signLine(writer))]), 40)),
        30,
      ),
  ),
];
