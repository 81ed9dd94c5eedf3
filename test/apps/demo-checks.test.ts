import { expect, it } from 'vitest';
import { CHECK_DEFECTS } from '../support/check-defects.ts';
import { aProject } from '../support/cli.ts';

const IDS = Object.keys(CHECK_DEFECTS);
/** The first two have defects that would hide another's. The rest are here to share the time out. */
const APART = ['one-request', 'follows-stream', 'stop-cancels', 'switch-chats', 'rests-when-idle'];

it("each of the demo's defects fails its check, with a bug report", async () => {
  const project = aProject();
  const others = IDS.filter((id) => ![...APART, 'recovers'].includes(id));
  // They mostly wait, so they run side by side.
  const groups = [APART, others, ['recovers']].map(async (ids, index) => {
    // A chat that stays busy is waited for five times.
    const timeout = `--timeout ${ids.includes('recovers') ? 5 : 10}`;
    const build = `demo:${ids.map((id) => CHECK_DEFECTS[id]).join('+')}`;
    const checks = ids.map((id) => `--check ${id}`).join(' ');
    const { code, stdout } = await project.run(`check -b ${build} ${checks} ${timeout} --out ${index}`);
    const found = project
      .json(`${index}/check-results.json`)
      .checks.filter(({ evidence }) => evidence.cases.some(({ status }) => status === 'fail'));
    expect([code, found.map(({ id }) => id)], stdout).toEqual([1, ids]);
    expect(stdout).toContain(`chatrig check --build ${build} ${timeout} --check ${ids[0]}\n`);
    expect(project.text(`${index}/report.html`)).toContain('src="data:image/png;base64,iVBOR');
  });
  await Promise.all(groups);
});
