import { text } from 'node:stream/consumers';
import { aServer } from './machine.ts';

const BOT = { login: 'github-actions[bot]', type: 'Bot' };
/** What each token is, and whether it may write. */
const TOKENS = {
  workflow: { user: BOT, writes: true },
  fork: { user: BOT, writes: false },
  personal: { user: { login: 'maintainer', type: 'User' }, writes: true },
};

/** The comments of pull request 7 of acme/chat, as GitHub's REST documentation describes the routes. */
export async function aGitHub(comments = []) {
  let lastId = 1_000;
  const server = await aServer(async (request, response) => {
    const answer = (status, body) => response.writeHead(status).end(JSON.stringify(body));
    const { pathname, searchParams } = new URL(request.url, server.url);
    const token = TOKENS[request.headers.authorization?.replace('Bearer ', '')];
    const { body } = JSON.parse((await text(request)) || '{}');
    const forbid = () => answer(403, { message: 'Resource not accessible by integration' });
    if (!token) return answer(401, { message: 'Bad credentials' });
    if (pathname === '/user') return token.user === BOT ? forbid() : answer(200, token.user);
    if (request.method !== 'GET' && !token.writes) return forbid();
    if (body?.length > 65_536) return answer(422, { message: 'Validation Failed' });

    const route = `${request.method} ${pathname.replace('/repos/acme/chat/issues', '')}`;
    if (route === 'GET /7/comments') {
      const [size, page] = [Math.min(100, searchParams.get('per_page') ?? 30), searchParams.get('page') ?? 1];
      return answer(200, comments.slice((page - 1) * size, page * size));
    }
    if (route === 'POST /7/comments')
      return answer(201, comments[comments.push({ id: ++lastId, body, user: token.user }) - 1]);
    const at = comments.findIndex(({ id }) => pathname === `/repos/acme/chat/issues/comments/${id}`);
    if (at < 0) return answer(404, { message: 'Not Found' });
    if (request.method === 'PATCH') return answer(200, Object.assign(comments[at], { body }));
    comments.splice(at, 1);
    return answer(204);
  });
  return { ...server, comments };
}
