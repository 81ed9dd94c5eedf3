import { createCipheriv, pbkdf2Sync } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import type { VsCodeProfile } from './vscode-profile.ts';

/** What Chromium derives its key from when it is told to leave the system's keyring alone. */
const FIXED_KEYS: Partial<Record<NodeJS.Platform, { password: string; rounds: number }>> = {
  linux: { password: 'peanuts', rounds: 1 },
  darwin: { password: 'mock_password', rounds: 1003 },
};

/** On the desktop, VS Code keeps its application storage in SQLite, and secrets there too, encrypted. */
export async function seedDesktopStorage({ userDataFolder, storage, secrets }: VsCodeProfile): Promise<void> {
  const entries = [
    ...Object.entries(storage),
    ...Object.entries(secrets).map(([key, secret]) => [`secret://${key}`, JSON.stringify(encrypt(secret))]),
  ];
  // Loaded late, as it compiles its WebAssembly on import.
  const { default: sqlite } = await import('node-sqlite3-wasm');
  const folder = join(userDataFolder, 'User/globalStorage');
  await mkdir(folder, { recursive: true });
  const database = new sqlite.Database(join(folder, 'state.vscdb'));
  try {
    database.exec('CREATE TABLE ItemTable (key TEXT UNIQUE ON CONFLICT REPLACE, value BLOB)');
    for (const entry of entries) database.run('INSERT INTO ItemTable VALUES (?, ?)', entry);
  } finally {
    database.close();
  }
}

/** As Electron's `safeStorage.encryptString` does. */
function encrypt(text: string): Buffer {
  const fixed = FIXED_KEYS[process.platform];
  if (!fixed) {
    throw new ChatrigError('usage', 'On this system, desktop VS Code cannot be given secrets at launch.', {
      hint: 'Enter them in surface.setup, or use --build code-server@VERSION.',
    });
  }
  const key = pbkdf2Sync(fixed.password, 'saltysalt', fixed.rounds, 16, 'sha1');
  const cipher = createCipheriv('aes-128-cbc', key, ' '.repeat(16));
  return Buffer.concat([Buffer.from('v10'), cipher.update(text), cipher.final()]);
}
