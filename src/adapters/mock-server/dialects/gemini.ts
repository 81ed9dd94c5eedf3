import { z } from 'zod';
import type { ChatMessage } from '../../../core/scenario/chat-request.ts';
import { CallIds } from './call-ids.ts';
import { camelCased, oneOrMany } from './content.ts';
import type { Dialect } from './dialect.ts';
import { geminiErrorBody } from './error-bodies.ts';
import { GeminiEncoder } from './gemini-encoder.ts';
import { forcedCall, json, jsonOutput, tokenLimit, toolList } from './tools.ts';

const ROUTE = /\/(?:models|tunedModels)\/([^:]+):(streamG|g)enerateContent$/;

const call = z.object({ id: z.string().nullish(), name: z.string() });
const part = camelCased({
  text: z.string().nullish(),
  thought: z.boolean().nullish(),
  functionCall: call.nullish(),
  functionResponse: call.extend({ response: z.record(z.string(), z.unknown()).nullish() }).nullish(),
});
const content = z.object({ role: z.string().nullish(), parts: oneOrMany(part).default([]) });

const request = camelCased({
  contents: oneOrMany(content),
  systemInstruction: content.nullish(),
  tools: z.preprocess((tools) => tools && [tools].flat(), toolList).optional(),
  toolConfig: camelCased({
    functionCallingConfig: camelCased({
      mode: z.string().nullish(),
      allowedFunctionNames: z.array(z.string()).nullish(),
    }).nullish(),
  }).nullish(),
  generationConfig: camelCased({
    maxOutputTokens: tokenLimit,
    responseMimeType: z.string().nullish(),
    responseSchema: json,
    responseJsonSchema: json,
  }).nullish(),
});

export const gemini: Dialect = {
  name: 'gemini',
  route: ROUTE,
  decode(body, path) {
    const {
      contents,
      systemInstruction,
      toolConfig,
      generationConfig: config,
      ...rest
    } = request.parse(body);
    const [, model = 'mock', verb] = ROUTE.exec(path) ?? [];
    const tools = rest.tools ?? [];
    const { mode, allowedFunctionNames: allowed } = toolConfig?.functionCallingConfig ?? {};
    const choice = mode?.toUpperCase() === 'ANY' && ((allowed?.length === 1 && allowed[0]) || true);
    const wantsJson = config?.responseMimeType === 'application/json';
    const ids = new CallIds();
    return {
      model,
      messages: [
        ...(systemInstruction ? [{ role: 'system', text: textOf(systemInstruction) } as const] : []),
        ...contents.flatMap((each) => messagesOf(each, ids)),
      ],
      tools,
      isStreamed: verb === 'streamG',
      maxTokens: config?.maxOutputTokens,
      structuredOutput:
        forcedCall(tools, choice) ??
        (wantsJson ? jsonOutput(config.responseJsonSchema ?? config.responseSchema) : undefined),
    };
  },
  encoder: (context) => new GeminiEncoder(context),
  errorBody: geminiErrorBody,
};

function textOf({ parts }: z.output<typeof content>): string {
  return parts.flatMap(({ text, thought }) => (!thought && text) || []).join('\n');
}

function messagesOf(said: z.output<typeof content>, ids: CallIds): ChatMessage[] {
  const text = textOf(said);
  const calls = said.parts.flatMap(({ functionCall }) => functionCall ?? []);
  const toolCallIds = calls.map(({ name, id }) => ids.ofCall(name, id));
  // Results travel in a message of the user's, but the user did not say them.
  const results = said.parts
    .flatMap(({ functionResponse }) => functionResponse ?? [])
    .map(({ id, name, response }): ChatMessage => {
      const values = Object.values(response ?? {});
      return {
        role: 'tool',
        text:
          values.length === 1 && typeof values[0] === 'string' ? values[0] : JSON.stringify(response ?? {}),
        callId: ids.ofResult(name, id),
        ...(!!response?.error && { isError: true }),
      };
    });
  if (results.length > 0 && text === '' && calls.length === 0) return results;
  return said.role === 'model'
    ? [{ role: 'assistant', text, toolCallIds }, ...results]
    : [...results, { role: 'user', text }];
}
