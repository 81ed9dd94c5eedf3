import { existsSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { z } from 'zod';
import { scenarioFileSchema } from '../../core/scenario/scenario-schema.ts';
import { configSchema } from '../config/config-schema.ts';
import { worldSchema } from '../e2e/world/world-schema.ts';
import { packagePath } from '../system/package-path.ts';

const INSTALLED_SCHEMA = 'node_modules/chatrig/schemas/config.json';

/** The files of `schemas/`, by name. They describe what people write, before defaults are filled in. */
export function jsonSchemas(): Record<string, object> {
  const of = (schema: z.ZodType, title: string): object => ({
    title,
    ...z.toJSONSchema(schema, { io: 'input', target: 'draft-7', reused: 'ref' }),
  });
  return {
    'config.json': of(configSchema, 'chatrig config'),
    'scenario.json': of(scenarioFileSchema, 'chatrig scenario file'),
    'world.json': of(worldSchema, 'chatrig mock world'),
  };
}

/** The `$schema` of a config in this folder. It holds on every machine that has the project. */
export function configSchemaReference(folder: string): string {
  const from = (path: string): string =>
    relative(folder, path)
      .replaceAll('\\', '/')
      .replace(/^(?!\.\.\/)/, './');
  for (let at = folder; dirname(at) !== at; at = dirname(at)) {
    if (existsSync(join(at, INSTALLED_SCHEMA))) return from(join(at, INSTALLED_SCHEMA));
    if (relative(at, packagePath()) === '') return from(packagePath('schemas/config.json'));
  }
  return `./${INSTALLED_SCHEMA}`;
}
