import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ChatrigError } from '../../../core/errors.ts';
import type { HostDriver } from '../../../core/ports/host-driver.ts';
import { readJsonc } from '../../config/read-jsonc.ts';
import { type HostOptions, hostForBuild, launcherForBuild } from '../../hosts/host-for-build.ts';
import { withWorld } from './with-world.ts';
import { worldSchema } from './world-schema.ts';

/** Runs `work` with a driver for the build, which has the mock world if the scenarios' folder describes one. */
export async function inWorldOf<Result>(
  dir: string,
  build: string,
  options: HostOptions,
  work: (driver: HostDriver) => Promise<Result>,
): Promise<Result> {
  const path = join(dir, 'world.jsonc');
  // Steps reach files and editors through the bridge.
  const workWith = (chosen: HostOptions): Promise<Result> =>
    work(hostForBuild(build, { ...chosen, bridge: true, showsNotifications: true }));
  if (!existsSync(path)) return workWith(options);
  const world = await readJsonc(path, worldSchema);
  if (launcherForBuild(build, options).isVsCode) return withWorld(world, options, workWith);
  throw new ChatrigError('usage', `${path} needs a VS Code, and ${build} is not one.`, {
    hint: 'Give a VS Code as the build, or script the replies with "mock.keywordReplies" in the config.',
  });
}
