import type { z } from 'zod';
import { checkValue } from '../config/check-value.ts';
import { requestOfFlags } from '../library/flag-names.ts';
import { openProject, type Project } from '../library/project.ts';
import { launchSchema } from '../library/request-parts.ts';
import type { RequestOf } from '../library/requests.ts';
import { tell } from './output.ts';

/** The library's request for these flags, which it checks. The config in the working folder applies unasked. */
export function requestOf<Schema extends z.ZodObject>(flags: object, schema: Schema): RequestOf<Schema> {
  return requestOfFlags({ config: true, ...flags, onStatus: tell }, schema) as RequestOf<Schema>;
}

/** For the commands that only look at a project. */
export function projectOf(flags: object): Promise<Project> {
  return openProject(checkValue(requestOf(flags, launchSchema), launchSchema, () => 'the flags'));
}
