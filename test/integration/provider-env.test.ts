import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { fillSettings, fillText } from '../../src/adapters/launch/placeholders.ts';
import { providerEnv } from '../../src/adapters/server/provider-env.ts';
import { ScenarioBuilder } from '../../src/index.ts';
import { aMock } from '../support/mock-llm.ts';
import { someFiles } from '../support/some-files.ts';

describe("the environment of the config's server", () => {
  it('replaces the keys that the user has, in the shell or a .env file, and leads their providers to the mock', () => {
    const folder = someFiles({ '.env.local': 'export DEEPSEEK_API_KEY="real"\nXAI_API_KEY=' })('.');
    expect(providerEnv({ COHERE_API_KEY: 'real', ANTHROPIC_AUTH_TOKEN: 'real' }, folder)).toMatchObject({
      COHERE_API_KEY: 'mock',
      ANTHROPIC_AUTH_TOKEN: 'mock',
      DEEPSEEK_API_KEY: 'mock',
      DEEPSEEK_API_BASE: '{llmUrl}/v1',
      XAI_API_KEY: '',
    });
  });

  it('switches on no provider that the user has not, but those that most clients can find the mock for', () => {
    const keys = Object.entries(providerEnv({}, someFiles()('.'))).filter(([, value]) => value === 'mock');
    expect(keys.map(([name]) => name)).toEqual(['OPENAI_API_KEY', 'ANTHROPIC_API_KEY', 'GEMINI_API_KEY']);
  });

  it("leads OpenAI's, Azure's and Google's clients to the mock in one app, and leaves a .env file no key to fill", async () => {
    const mock = await aMock({ scenarios: [new ScenarioBuilder('hi').emit('Hello').build()] });
    const given = { AZURE_OPENAI_API_KEY: 'real', AZURE_OPENAI_ENDPOINT: 'http://127.0.0.1:1' };
    const files = someFiles({ 'elsewhere.env': 'MISTRAL_API_KEY=real' });
    const app = `
      import { GoogleGenAI } from '@google/genai';
      import OpenAI, { AzureOpenAI } from 'openai';
      process.loadEnvFile(process.argv[1]);
      process.env.PATH = 'it can still be written';
      const azure = new AzureOpenAI({ endpoint: process.env.AZURE_OPENAI_ENDPOINT, apiVersion: '1', deployment: 'mine' });
      for (const client of [azure, new OpenAI()])
        await client.chat.completions.create({ messages: [{ role: 'user', content: '[scenario:hi]' }] });
      await new GoogleGenAI({}).models.generateContent({ model: 'flash', contents: '[scenario:hi]' });
      console.log(JSON.stringify([azure.apiKey, process.env.MISTRAL_API_KEY]));`;
    const { stdout } = await promisify(execFile)(
      process.execPath,
      [
        '-r',
        resolve('src/adapters/server/server-preload.cjs'),
        '--input-type=module',
        '-e',
        app,
        files('elsewhere.env'),
      ],
      { env: { ...given, ...fillSettings(providerEnv(given, files('.')), { llmUrl: mock.url }) } },
    );
    expect(JSON.parse(stdout)).toEqual(['mock', '']);
    expect(mock.ledger().map(({ request }) => request.model)).toEqual(['mine', 'mock', 'flash']);
  });

  it("can hold the mock's host and port apart", () => {
    expect(fillText('{llmHost} {llmPort} {llmUrl}', { llmUrl: 'http://127.0.0.1:4010' })).toBe(
      '127.0.0.1 4010 http://127.0.0.1:4010',
    );
  });
});
