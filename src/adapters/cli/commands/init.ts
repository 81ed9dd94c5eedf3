import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { ChatrigError } from '../../../core/errors.ts';
import type { Settings } from '../../../core/ports/build.ts';
import { CONFIG_FILE, type Config, loadConfig } from '../../config/load-config.ts';
import { defaultBuild } from '../../hosts/resolve-build.ts';
import { plainText } from '../../reports/plain-text.ts';
import { quoted } from '../../system/quoted.ts';
import { checkChat } from '../check-chat.ts';
import type { AddCommand } from '../command.ts';
import { editConfig } from '../edit-config.ts';
import { withHostFlags } from '../host-flags.ts';
import { print } from '../output.ts';
import { proposePrepare } from '../propose-prepare.ts';
import { proposeSurface } from '../propose-surface.ts';
import { projectOf } from '../request.ts';

interface InitFlags {
  readonly build?: string;
  readonly config?: string;
  readonly out?: string;
  readonly setting?: Settings;
  readonly extension?: readonly string[];
  readonly server?: string;
  readonly command?: string;
  readonly force?: boolean;
}

export const addInitCommand: AddCommand = (program, { signal }) => {
  withHostFlags(program.command('init'))
    .description('write a config, with selectors proposed from the live chat, and try it')
    .option('--server <command>', 'the command that starts your app; {port} and {llmUrl} are filled in')
    .option('--command <id>', "for an extension's webview chat: the VS Code command that shows it")
    .option('--force', 'replace the surface of an existing config')
    .action(async (flags: InitFlags) => {
      const path = flags.config ?? CONFIG_FILE;
      const folder = dirname(resolve(path));
      const existing: Config = existsSync(path) ? await loadConfig(path) : { folder };
      const surface: NonNullable<Config['surface']> = existing.surface ?? {};
      const isComplete = 'input' in surface ? 'response' in surface : surface.kind === 'vscode-chat';
      if (isComplete && !flags.force) {
        throw new ChatrigError('usage', `${path} already has a surface.`, {
          hint: '`chatrig doctor` tries it. --force replaces it and keeps the rest of the file.',
        });
      }
      const server = flags.server === undefined ? undefined : { ...existing.server, command: flags.server };
      const config = { ...existing, server: server ?? existing.server };
      const fromConfig = (given: string): string =>
        existsSync(given) ? `./${relative(folder, resolve(given)).replaceAll('\\', '/')}` : given;
      const { request, cwd } = await projectOf({ ...flags, config: undefined });
      const text = await editConfig(path, {
        build:
          flags.build === undefined
            ? config.server
              ? undefined
              : (config.build ?? defaultBuild(resolve()))
            : fromConfig(flags.build),
        extensions: flags.extension?.map(fromConfig),
        settings: flags.setting && { ...existing.settings, ...flags.setting },
        server,
        prepare: existing.prepare === undefined ? await proposePrepare(folder) : undefined,
        ...(await proposeSurface({ request: { ...request, config: path }, cwd, config }, flags, signal)),
      });
      print(`Wrote ${path}:\n\n${plainText(text)}`);
      const { headed, timeoutSeconds: timeout } = request;
      await checkChat(await projectOf({ config: path, headed, timeout }), flags.out, signal);
      print(`\nNext: chatrig check${flags.config === undefined ? '' : ` --config ${quoted(path)}`}`);
    });
};
