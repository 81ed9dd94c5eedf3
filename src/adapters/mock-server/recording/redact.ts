import type { IncomingHttpHeaders } from 'node:http';
import type { Chunk, Json, ToolCall, Turn } from '../../../core/scenario/scenario.ts';

const SECRET_NAME = /auth|key|token|secret|password|sig/i;
/** Shorter values are stand-ins such as "test", and masking them would spoil ordinary words. */
const MIN_SECRET_LENGTH = 12;

/** The credentials that a request carries, in its headers or its URL. */
export function secretsOf(headers: IncomingHttpHeaders, url: URL): string[] {
  return [...Object.entries(headers), ...url.searchParams]
    .filter(([name]) => SECRET_NAME.test(name))
    .map(([, value]) => String(value).replace(/^(?:Bearer|Basic|token) +/i, ''))
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH);
}

/** Headers are never saved, but a user may paste a key and a model may repeat it, over several chunks. */
export function redact(turn: Turn, secrets: readonly string[]): Turn {
  const mask = (text: string): string =>
    secrets.reduce((masked, secret) => masked.replaceAll(secret, '*'.repeat(secret.length)), text);
  const maskChunks = (chunks: readonly Chunk[]): Chunk[] => {
    const masked = mask(chunks.map(({ content }) => content).join(''));
    let end = 0;
    return chunks.map(({ content, delayMs }) => {
      end += content.length;
      return { content: masked.slice(end - content.length, end), delayMs };
    });
  };
  const maskCall = ({ argumentChunks, ...call }: ToolCall): ToolCall => {
    if (!argumentChunks) return call;
    const chunks = maskChunks(argumentChunks);
    const values: Record<string, Json> = JSON.parse(chunks.map(({ content }) => content).join(''));
    return { ...call, arguments: values, argumentChunks: chunks };
  };
  if (turn.kind === 'user') return { ...turn, message: mask(turn.message) };
  return {
    ...turn,
    ...('thinkingChunks' in turn &&
      turn.thinkingChunks && { thinkingChunks: maskChunks(turn.thinkingChunks) }),
    ...(turn.chunks && { chunks: maskChunks(turn.chunks) }),
    ...(turn.kind === 'tool-calls' && { toolCalls: turn.toolCalls.map(maskCall) }),
  };
}
