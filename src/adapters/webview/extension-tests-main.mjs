// Runs @vscode/test-electron's runTests in a process of its own: it prints, handles SIGINT, and on
// import changes how the whole process reads .asar files. The argument is its options, as JSON.
import { runTests } from '@vscode/test-electron';

try {
  await runTests(JSON.parse(process.argv[2] ?? ''));
} catch (error) {
  process.stderr.write(`${error instanceof Error ? error.message : error}\n`);
  process.exitCode = 1;
}
