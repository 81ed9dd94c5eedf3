import type { Dialect } from '../dialect.ts';
import { decode } from './decode.ts';
import { OllamaEncoder } from './encode.ts';
import { otherRoutes } from './other-routes.ts';
import { piecesOf } from './record.ts';

export const ollama: Dialect = {
  name: 'ollama',
  route: /\/api\/(?:chat|generate)$/,
  isClient: (path) => /\/api\/(?!models$)\w+$/.test(path),
  decode,
  Encoder: OllamaEncoder,
  errorBody: ({ message }) => ({ error: message }),
  piecesOf,
  streamsLines: true,
  unknownReplyMessage: 'The context is not from one of the latest replies of this mock. Start a new chat.',
  otherRoutes,
};
