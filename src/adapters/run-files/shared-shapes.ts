import { z } from 'zod';
import { FORMAT_VERSION } from '../../core/bench/events.ts';

export function versionUpTo(newest: number): z.ZodInt {
  return z.int().min(1).max(newest, 'a newer chatrig wrote this file; update chatrig to read it');
}

export const formatVersion = versionUpTo(FORMAT_VERSION);

export const buildMode = z.enum(['dev', 'production', 'release']);

export const build = z.looseObject({
  label: z.string(),
  product: z.string(),
  mode: buildMode,
  fingerprint: z.string(),
  released: z.boolean(),
});

export const settings = z.record(z.string(), z.json());

export const machine = z.looseObject({ platform: z.string(), description: z.string().optional() });

const tool = z.object({ name: z.string(), parameters: z.json().optional() }).optional();
export const toolChoice = z.object({ read: tool, edit: tool, run: tool });
