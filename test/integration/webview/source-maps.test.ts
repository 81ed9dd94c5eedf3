import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { loadSourceMap, reportedUrl } from '../../../src/adapters/source-maps/load-source-map.ts';
import { ScriptIndex } from '../../../src/adapters/source-maps/script-index.ts';
import { aFolderWith } from '../../support/machine.ts';
import { aManifest } from '../../support/sample-extension.ts';

const CODE = 'function render(text){}';
const MAP = { version: 3, sources: ['../src/render.ts'], names: [], mappings: 'AAAA' };

it.each([
  ['with', { 'dist/main.js.map': MAP }, 'test.chat/src/render.ts'],
  ['without', {}, 'test.chat/dist/main.js'],
])(
  "an extension's function is the same from a checkout, an install and a webview, %s a map",
  async (_how, more, file) => {
    const scriptIn = (folder) => {
      const files = Object.entries({ 'package.json': aManifest('chat'), ...more });
      const root = aFolderWith(
        Object.fromEntries(files.map(([name, content]) => [`${folder}/${name}`, content])),
      );
      return pathToFileURL(join(root, folder, 'dist/main.js'));
    };
    const urls = [
      scriptIn('checkout').href,
      scriptIn('monorepo/extensions/vscode').href,
      scriptIn('extensions/test.chat').href,
      `https://vscode-remote+host.vscode-resource.vscode-cdn.net${scriptIn('extensions/test.chat').pathname}`,
    ];
    const found = [];
    for (const url of urls) {
      found.push(
        new ScriptIndex(reportedUrl(url), CODE, await loadSourceMap(url, undefined)).functionAt(
          'render',
          0,
          15,
        ),
      );
    }
    expect(found).toEqual(
      urls.map(() => ({ name: 'render', line: 1, file, package: 'test.chat', key: 'test.chat render' })),
    );
  },
);
