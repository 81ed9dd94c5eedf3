// The last step of action.yml: puts the gate's verdict into the pull request's comment. It never fails the job.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../../core/errors.ts';
import { GitHubRefusal, IssueComments } from '../../github/issue-comments.ts';
import { keepComment, partOf } from '../../github/verdict-comment.ts';
import { SUMMARY_FILE } from '../../run-files/run-folder.ts';
import { annotate, linesOf, pullRequest } from './runner.ts';

const NAMING_INPUTS = ['artifact', 'working-directory', 'config'];
/** These may hold what changes with each commit, such as a preview's URL. */
const VARYING_INPUTS = ['build', 'scenarios', 'args', 'matrix'];

async function comment(): Promise<void> {
  const pull = pullRequest();
  if (!pull) return;
  const { GITHUB_API_URL, GITHUB_SERVER_URL, GITHUB_REPOSITORY, GITHUB_RUN_ID, GITHUB_WORKFLOW } =
    process.env;
  const [[token = ''], [command = 'bench'], [folder]] = [
    linesOf('token'),
    linesOf('command'),
    linesOf('results'),
  ];
  const summary = folder && join(folder, SUMMARY_FILE);
  const part = partOf({
    names: [GITHUB_WORKFLOW ?? '', process.env.GITHUB_JOB ?? '', command, ...NAMING_INPUTS.flatMap(linesOf)],
    variant: VARYING_INPUTS.flatMap(linesOf),
    runId: Number(GITHUB_RUN_ID),
    label: [command, ...linesOf('artifact').filter((name) => name !== 'chatrig-results')].join(', '),
    summary: summary && existsSync(summary) ? readFileSync(summary, 'utf8') : undefined,
    warnings: linesOf('warning'),
    commit: pull.head.sha,
    runUrl: `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}/actions/runs/${GITHUB_RUN_ID}`,
  });
  await keepComment(new IssueComments(`${GITHUB_API_URL}`, `${GITHUB_REPOSITORY}`, pull.number, token), part);
}

await comment().catch((error: unknown) => {
  if (!(error instanceof GitHubRefusal && error.isForbidden))
    return annotate('warning', `The comment was not written: ${messageOf(error)}`);
  const remedy = "Give the job `pull-requests: write`. A fork's token never has it.";
  annotate('notice', `The token may not comment, so the verdict is only in the job's summary. ${remedy}`);
});
