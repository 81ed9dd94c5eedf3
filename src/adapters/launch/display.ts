import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import type { LaunchScope } from './launch-scope.ts';

export function checkHeaded(headed: boolean | undefined): void {
  if (headed && process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY) {
    throw new ChatrigError('usage', '--headed needs a display, and there is none.', {
      hint: 'Leave --headed out, or set DISPLAY.',
    });
  }
}

/** Gives the variables that lead an app to a display: a new one if `xvfb` is given, else the user's. */
export async function openDisplay(scope: LaunchScope, xvfb: string | undefined): Promise<NodeJS.ProcessEnv> {
  if (process.platform !== 'linux') return {};
  // The app's home is not the user's, where it would look for this file.
  if (!xvfb) return { XAUTHORITY: process.env.XAUTHORITY ?? join(homedir(), '.Xauthority') };
  // Without a cookie, any user of the machine could type into the app. This entry is for any host and display.
  const XAUTHORITY = join(scope.folder, 'Xauthority');
  const entry = Buffer.from('\xff\xff\0\0\0\0\0\x12MIT-MAGIC-COOKIE-1\0\x10', 'latin1');
  await writeFile(XAUTHORITY, Buffer.concat([entry, randomBytes(16)]));
  let display: string | undefined;
  scope.start({
    name: 'Xvfb',
    command: xvfb,
    // It picks a free number itself. With only its abstract socket, it leaves no file when killed.
    args: [
      '-auth',
      XAUTHORITY,
      '-displayfd',
      '1',
      '-screen',
      '0',
      '1920x1080x24',
      '-nolisten',
      'tcp',
      '-nolisten',
      'unix',
    ],
    onLine(line, stream) {
      if (stream === 'stdout') display ??= line.trim();
    },
  });
  return { XAUTHORITY, DISPLAY: `:${await scope.waitFor('Xvfb to start', () => display)}` };
}
