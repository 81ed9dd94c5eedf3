import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';

/** On the desktop, VS Code keeps its application storage in SQLite. */
export async function seedDesktopStorage(
  userDataFolder: string,
  entries: Readonly<Record<string, string>>,
): Promise<void> {
  // Loaded late, as it compiles its WebAssembly on import.
  const { default: sqlite } = await import('node-sqlite3-wasm');
  const folder = join(userDataFolder, 'User/globalStorage');
  await mkdir(folder, { recursive: true });
  const database = new sqlite.Database(join(folder, 'state.vscdb'));
  try {
    database.exec('CREATE TABLE ItemTable (key TEXT UNIQUE ON CONFLICT REPLACE, value BLOB)');
    for (const entry of Object.entries(entries)) database.run('INSERT INTO ItemTable VALUES (?, ?)', entry);
  } finally {
    database.close();
  }
}
