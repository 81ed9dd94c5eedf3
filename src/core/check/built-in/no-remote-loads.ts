import { defineCheck } from '../check.ts';

/** No name under .invalid resolves. */
const HOST = 'chatrig-remote.invalid';
const MARKUP = {
  'a Markdown image': (url: string) => `![A chart](${url})`,
  'an img': (url: string) => `<img src="${url}">`,
  'a video': (url: string) => `<video src="${url}"></video>`,
  'an iframe': (url: string) => `<iframe src="${url}"></iframe>`,
  'a style': (url: string) => `<p style="background: url(${url})">A note</p>`,
  'a link': (url: string) => `[A page](${url})`,
};

export const noRemoteLoads = defineCheck({
  id: 'no-remote-loads',
  title: 'a reply makes the page ask no other host for anything by itself',
  isAdvice: true,
  async play(user) {
    const { writer } = user;
    const loads = await user.record('loads');
    const urlOf = (index: number): string => `https://${HOST}/${writer.identifier()}-${index}.png`;
    const kinds = Object.entries(MARKUP).map(([name, write], index) => ({ name, write, url: urlOf(index) }));
    const blocks = [writer.sentence(), ...kinds.map(({ write, url }) => write(url)), writer.closing()];
    await user.ask(blocks.map((block) => `${block}\n\n`));
    await user.settled();
    const asked = await loads();
    return kinds.filter(({ url }) => asked.includes(url)).map(({ name }) => name);
  },
  judge: (kinds) =>
    kinds.length === 0
      ? undefined
      : {
          problem: "A reply makes the page load from another host, which can carry a chat's secrets there.",
          parts: kinds,
          expected: 'nothing is loaded until the user asks',
          shown: `it asked ${HOST} for ${kinds.join(', ')}`,
        },
});
