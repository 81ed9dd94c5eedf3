import { type Refusal, refusal } from '../../core/responder/reply.ts';
import { dialects } from './dialects/index.ts';
import type { Call } from './listen.ts';

/** Chat protocols that the mock does not speak, each by its paths. */
export const MISSING_PROTOCOLS: Readonly<Record<string, RegExp>> = {
  "Bedrock's Converse": /\/model\/.+\/converse(?:-stream)?$/,
  "Bedrock's InvokeModel": /\/model\/.+\/invoke(?:-with-response-stream)?$/,
  'Claude on Vertex AI': /\/publishers\/anthropic\/.+:(?:streamR|r)awPredict$/,
  "Gemini's Interactions": /\/interactions(?:\/[^/]+(?:\/cancel)?)?$/,
  "Gemini's Live API": /BidiGenerateContent\w*$/,
  // Any other request for this path is a chat, or names no route.
  'Responses over WebSocket': /^ws .*\/responses$/,
  "OpenAI's Realtime API": /\/realtime(?:\/\w+)?$/,
  "OpenAI's Assistants": /\/(?:assistants|threads)(?:\/|$)/,
  "OpenAI's legacy Completions": /(?<!\/chat)\/completions$/,
  "Cohere's Chat": /(?:^|\/v[12])\/chat$/,
};

export function missingProtocolRefusal({ request, path }: Call): Refusal | undefined {
  const asked = /^websocket$/i.test(request.headers.upgrade ?? '') ? `ws ${path}` : path;
  const [name] = Object.entries(MISSING_PROTOCOLS).find(([, route]) => route.test(asked)) ?? [];
  if (name === undefined) return undefined;
  const served = dialects.map((dialect) => dialect.name).join(', ');
  const message = `The mock does not speak ${name}. Set the app to one of its dialects, over HTTP: ${served}.`;
  return refusal(404, 'unsupported_protocol', message);
}
