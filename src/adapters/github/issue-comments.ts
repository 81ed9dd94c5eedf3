import { z } from 'zod';

const PAGE_SIZE = 100;
const TIMEOUT_MS = 20_000;

const userSchema = z.object({ login: z.string(), type: z.string() });
const commentSchema = z.object({ id: z.int(), body: z.string().default(''), user: userSchema.nullable() });

export type Comment = z.output<typeof commentSchema>;

export class GitHubRefusal extends Error {
  readonly isForbidden: boolean;

  constructor(status: number, text: string) {
    super(`GitHub answered ${status}: ${text.slice(0, 200)}`);
    // A rate limit has this status too.
    this.isForbidden = status === 403 && !/rate limit/i.test(text);
  }
}

/** The comments of one pull request, through GitHub's REST API. */
export class IssueComments {
  readonly #apiUrl: string;
  readonly #issues: string;
  readonly #number: number;
  readonly #token: string;

  /** `repository` is OWNER/NAME. */
  constructor(apiUrl: string, repository: string, number: number, token: string) {
    this.#apiUrl = apiUrl;
    this.#issues = `/repos/${repository}/issues`;
    this.#number = number;
    this.#token = token;
  }

  /** Those that the token's owner may have written, oldest first. A workflow's token is a bot's, and cannot ask whose. */
  async own(): Promise<Comment[]> {
    const owner = await this.#ask('GET', '/user').then(userSchema.parse, () => undefined);
    const all: Comment[] = [];
    for (let page = 1; all.length === (page - 1) * PAGE_SIZE; page += 1) {
      const path = `${this.#issues}/${this.#number}/comments?per_page=${PAGE_SIZE}&page=${page}`;
      all.push(...z.array(commentSchema).parse(await this.#ask('GET', path)));
    }
    return all.filter(({ user }) => (owner ? user?.login === owner.login : user?.type === 'Bot'));
  }

  async create(body: string): Promise<void> {
    await this.#ask('POST', `${this.#issues}/${this.#number}/comments`, { body });
  }

  async update({ id }: Comment, body: string): Promise<void> {
    await this.#ask('PATCH', `${this.#issues}/comments/${id}`, { body });
  }

  async remove({ id }: Comment): Promise<void> {
    await this.#ask('DELETE', `${this.#issues}/comments/${id}`);
  }

  async #ask(method: string, path: string, body?: object): Promise<unknown> {
    const response = await fetch(this.#apiUrl + path, {
      method,
      headers: {
        accept: 'application/vnd.github+json',
        authorization: `Bearer ${this.#token}`,
        'content-type': 'application/json',
        'user-agent': 'chatrig',
        'x-github-api-version': '2022-11-28',
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (!response.ok) throw new GitHubRefusal(response.status, await response.text());
    return response.status === 204 ? undefined : response.json();
  }
}
