import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { attempt } from '../../core/errors.ts';

const text = z.string().optional().catch(undefined);
const manifestShape = z.object({
  name: text,
  version: text,
  publisher: text,
  main: text,
  browser: text,
  scripts: z.record(z.string(), z.unknown()).optional().catch(undefined),
  extensionKind: z.unknown().optional(),
  nameShort: text,
  nameLong: text,
  productName: text,
  applicationName: text,
  quality: text,
  contributes: z
    .object({ chatParticipants: z.array(z.object({ name: text })) })
    .optional()
    .catch(undefined),
  engines: z.object({ node: text, vscode: text }).optional().catch(undefined),
});

export type Manifest = z.infer<typeof manifestShape>;

/** The fields that chatrig uses of a package.json or product.json; undefined if it cannot be read. */
export function readManifest(path: string): Manifest | undefined {
  return attempt(() => manifestShape.parse(JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''))));
}
