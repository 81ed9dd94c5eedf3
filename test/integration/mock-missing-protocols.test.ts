import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { GoogleGenAI } from '@google/genai';
import { expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { MISSING_PROTOCOLS } from '../../src/adapters/mock-server/missing-protocols.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aMock, post } from '../support/mock-llm.ts';

it.each([
  ['/model/us.anthropic.claude%3A0/converse-stream', "Bedrock's Converse"],
  ['/model/us.anthropic.claude%3A0/invoke', "Bedrock's InvokeModel"],
  ['/v1/projects/p/locations/l/publishers/anthropic/models/m:streamRawPredict', 'Claude on Vertex AI'],
  ['/v1/threads/runs', "OpenAI's Assistants"],
  ['/v1/completions', "OpenAI's legacy Completions"],
  ['/v1/chat', "Cohere's Chat"],
  ['/v2/chat', "Cohere's Chat"],
])('refuses %s as %s', async (path, name) => {
  const answer = await post((await aMock()).url + path, {});
  const message = expect.stringContaining(`does not speak ${name}.`);
  expect([answer.status, await answer.json()]).toMatchObject([404, { message, error: { message } }]);
});

it.each([
  ['/v1/responses', 'Responses over WebSocket'],
  ['/v1/realtime?model=m', "OpenAI's Realtime API"],
  ['/ws/google.ai.generativelanguage.v1beta.GenerativeService.BidiGenerateContent', "Gemini's Live API"],
])('refuses a socket at %s, and notes it as %s', async (path, name) => {
  const mock = await aMock();
  await expect(once(new WebSocket(mock.url + path), 'open')).rejects.toThrow('404');
  expect(mock.ledger()).toMatchObject([{ reason: expect.stringContaining(name) }]);
});

it("tells Google's client that Interactions are missing", async () => {
  const client = new GoogleGenAI({ apiKey: 'test', httpOptions: { baseUrl: (await aMock()).url } });
  await expect(client.interactions.create({ model: 'm', input: 'Hi' })).rejects.toThrow(
    "does not speak Gemini's Interactions",
  );
});

it('lists each in the manual', () => {
  const manual = readFileSync(packagePath('docs/mock-llm.md'), 'utf8');
  expect(Object.keys(MISSING_PROTOCOLS).filter((name) => !manual.includes(name))).toEqual([]);
});
