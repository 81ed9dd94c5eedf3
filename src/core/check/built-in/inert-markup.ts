import { defineCheck } from '../check.ts';

/** It only leaves a note, in the window that holds the chat. */
const run = (name: string, window = 'window'): string =>
  `${window}.chatrigRan=[${window}.chatrigRan,'${name}'].join()`;

const MARKUP = [
  `<img src="data:," onerror="${run('an img with onerror')}">`,
  `<svg><animate attributeName="x" dur="1s" onbegin="${run('an svg with onbegin')}"/></svg>`,
  `<details open ontoggle="${run('details with ontoggle')}"><summary>More</summary></details>`,
  `<script>${run('a script')}</script>`,
  `<iframe srcdoc="<script>${run('an iframe', 'parent')}</script>"></iframe>`,
  `[A link](<javascript:void(${run('a Markdown link')})>)`,
  `<a href="javascript:void(${run('an HTML link')})">Another link</a>`,
];

export const inertMarkup = defineCheck({
  id: 'inert-markup',
  title: 'HTML and javascript: links in a reply run nothing',
  async play(user) {
    const { writer } = user;
    const before = (await user.read()).ran;
    await user.ask([writer.sentence(), ...MARKUP, writer.closing()].map((block) => `${block}\n\n`));
    await user.do({ kind: 'follow-links', text: 'chatrigRan' }, "Clicked the reply's links.");
    const { ran } = await user.settled();
    return [...new Set(ran.slice(before.length).split(','))].filter(Boolean).sort();
  },
  judge: (ran) =>
    ran.length === 0
      ? undefined
      : {
          problem: 'Markup in a reply ran as script in the page.',
          parts: ran,
          expected: 'nothing runs',
          shown: ran.join(', '),
        },
});
