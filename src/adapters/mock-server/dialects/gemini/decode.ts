import { z } from 'zod';
import type { ChatMessage } from '../../../../core/scenario/chat-request.ts';
import { CallIds } from '../call-ids.ts';
import type { DecodedRequest } from '../dialect.ts';
import { oneOrMany, systemMessage, thinkingOf } from '../request-parts.ts';
import { forcedCall, json, jsonOutput, toolList } from '../tools.ts';
import { judge } from './violations.ts';

export const ROUTE = /\/(?:models|tunedModels)\/([^:]+):(streamG|g)enerateContent$/;

/** Google's API takes each key as `topK` or as `top_k`. */
export function camelCased<Shape extends z.ZodRawShape>(shape: Shape) {
  const toCamel = (key: string): string => key.replace(/_([a-z])/g, (_match, letter) => letter.toUpperCase());
  return z.preprocess(
    (value) =>
      typeof value === 'object' && value !== null
        ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [toCamel(key), inner]))
        : value,
    z.object(shape),
  );
}

const call = z.object({ id: z.string().nullish(), name: z.string() });
const part = camelCased({
  text: z.string().nullish(),
  thought: z.boolean().nullish(),
  thoughtSignature: z.unknown().optional(),
  functionCall: call.nullish(),
  functionResponse: call.extend({ response: z.record(z.string(), z.unknown()).nullish() }).nullish(),
});
const content = z.object({ role: z.string().nullish(), parts: oneOrMany(part).default([]) });
export type Content = z.output<typeof content>;

const request = camelCased({
  contents: oneOrMany(content),
  systemInstruction: content.nullish(),
  tools: z.preprocess((tools) => tools && [tools].flat(), toolList).default([]),
  toolConfig: camelCased({
    functionCallingConfig: camelCased({
      mode: z.string().nullish(),
      allowedFunctionNames: z.array(z.string()).nullish(),
    }).nullish(),
  }).nullish(),
  generationConfig: camelCased({
    responseMimeType: z.string().nullish(),
    responseSchema: json,
    responseJsonSchema: json,
  }).nullish(),
});

export function decode(body: unknown, path = ''): DecodedRequest {
  const { contents, systemInstruction, toolConfig, generationConfig: config, tools } = request.parse(body);
  const [, model = 'mock', verb] = ROUTE.exec(path) ?? [];
  const { mode, allowedFunctionNames: allowed } = toolConfig?.functionCallingConfig ?? {};
  const choice = mode?.toUpperCase() === 'ANY' && ((allowed?.length === 1 && allowed[0]) || true);
  const wantsJson = config?.responseMimeType === 'application/json';
  const ids = new CallIds();
  return {
    model,
    messages: [
      ...systemMessage(systemInstruction && textOf(systemInstruction)),
      ...contents.flatMap((each) => messagesOf(each, ids)),
    ],
    judge: judge(contents, model),
    tools,
    isStreamed: verb === 'streamG',
    structuredOutput:
      forcedCall(tools, choice) ??
      (wantsJson ? jsonOutput(config.responseJsonSchema ?? config.responseSchema) : undefined),
  };
}

function textOf({ parts }: Content): string {
  return parts.flatMap(({ text, thought }) => (!thought && text) || []).join('\n');
}

function messagesOf(said: Content, ids: CallIds): ChatMessage[] {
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
  const thoughts = said.parts.map((each) => each.thought && each.text);
  return said.role === 'model'
    ? [{ role: 'assistant', text, ...thinkingOf(thoughts), toolCallIds }, ...results]
    : [...results, { role: 'user', text }];
}
