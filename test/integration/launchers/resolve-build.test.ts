import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defaultBuild, resolveBuild } from '../../../src/adapters/hosts/resolve-build.ts';
import { findDesktopApp } from '../../../src/adapters/install/desktop-layout.ts';
import { aFolderWith } from '../../support/machine.ts';

const PROGRAM = '#!/bin/sh\n';
const OSS = { applicationName: 'code-oss', nameShort: 'Code - OSS' };
const STABLE = { applicationName: 'code', nameShort: 'Code', quality: 'stable' };
const CHECKOUT = { 'product.json': OSS, 'src/vs/workbench/a.ts': '', 'out/main.js': '' };
const PLIST = '<key>CFBundleExecutable</key>\n\t<string>Code</string>';

const FILES = {
  'site/index.html': '',
  'server/package.json': { name: 'code-server' },
  'server/out/node/entry.js': PROGRAM,
  'prefix/lib/node_modules/code-server/package.json': { name: 'code-server' },
  'linux/code': PROGRAM,
  'linux/bin/code': PROGRAM,
  'linux/resources/app/product.json': STABLE,
  'other/chat': PROGRAM,
  'other/resources/app.asar': '',
  'project/index.html': '',
  'project/node_modules/electron/path.txt': 'electron',
  'notes.txt': '',
};

describe('a --build value', () => {
  it.each([
    ['code-server@4.117.0', 'CodeServerLauncher', true],
    ['server', 'CodeServerLauncher', true],
    ['server/out/node/entry.js', 'CodeServerLauncher', true],
    ['prefix', 'CodeServerLauncher', true],
    ['1.115.0', 'ElectronLauncher', true],
    ['stable', 'ElectronLauncher', true],
    ['insiders', 'ElectronLauncher', true],
    ['a1'.repeat(20), 'ElectronLauncher', true],
    ['linux/code', 'ElectronLauncher', true],
    ['other/chat', 'ElectronLauncher', false],
    ['project', 'ElectronLauncher', false],
    ['site', 'BrowserLauncher', false],
    ['https://localhost:{port}/', 'BrowserLauncher', false],
  ])('%s picks the %s', (spec, launcher, isVsCode) => {
    const resolved = resolveBuild(spec, { cwd: aFolderWith(FILES) });
    expect([resolved.launcher.constructor.name, resolved.isVsCode]).toEqual([launcher, isVsCode]);
  });

  it.each([
    ['', 'A build is'],
    ['nonsense', 'A build is'],
    ['notes.txt', 'A build is'],
    ['other', 'A build is'],
    ['site/index.html', 'Give the folder'],
    ['code-server', 'code-server@4.139.1'],
    ['code-server@latest', 'code-server@4.139.1'],
    ['1.115', 'all three numbers'],
    ['a1b2c3d', 'all 40 digits'],
    ['insider', '"insiders"'],
    ['localhost:3000', 'http://'],
  ])('"%s" is refused with a hint', (spec, hint) => {
    expect(() => resolveBuild(spec, { cwd: aFolderWith(FILES) })).toThrow(
      expect.objectContaining({ code: 'usage', hint: expect.stringContaining(hint) }),
    );
  });

  it('defaults to the checkout that one stands in, else to the pinned code-server', () => {
    const checkout = aFolderWith(CHECKOUT);
    expect(defaultBuild(join(checkout, 'src/vs'))).toBe(checkout);
    expect(() => resolveBuild(checkout)).toThrow('has not been built');
    expect(defaultBuild(aFolderWith())).toBe('code-server@4.139.1');
  });
});

describe('desktop VS Code is found', () => {
  const MAC = {
    'Code.app/Contents/Info.plist': PLIST,
    'Code.app/Contents/MacOS/Another': PROGRAM,
    'Code.app/Contents/MacOS/Code': PROGRAM,
    'Code.app/Contents/Resources/app/bin/code': PROGRAM,
    'Code.app/Contents/Resources/app/product.json': STABLE,
  };
  const WINDOWS = { 'Code.exe': '', 'bin/code.cmd': '', '0123456789/resources/app/product.json': STABLE };

  it.each([
    ['linux', 'release', FILES, ['linux', 'linux/code', 'linux/bin/code'], 'linux/code'],
    ['linux', 'production', { 'code-oss': PROGRAM, 'resources/app/product.json': OSS }, ['.'], 'code-oss'],
    ['linux', 'dev', { ...CHECKOUT, '.build/electron/code-oss': PROGRAM }, ['.'], '.build/electron/code-oss'],
    [
      'darwin',
      'release',
      MAC,
      ['.', 'Code.app', 'Code.app/Contents/Resources/app/bin/code'],
      'Code.app/Contents/MacOS/Code',
    ],
    [
      'darwin',
      'dev',
      { ...CHECKOUT, '.build/electron/O.app/Contents/MacOS/Electron': PROGRAM },
      ['.'],
      '.build/electron/O.app/Contents/MacOS/Electron',
    ],
    ['win32', 'release', WINDOWS, ['.', 'bin/code.cmd'], 'Code.exe'],
    [
      'win32',
      'dev',
      { ...CHECKOUT, '.build/electron/Code - OSS.exe': '' },
      ['.'],
      '.build/electron/Code - OSS.exe',
    ],
  ])('in the layout of a %s %s build', (platform, mode, files, paths, executable) => {
    const root = aFolderWith(files);
    symlinkSync(join(root, executable), join(root, 'link'));
    for (const path of [...paths, executable, 'link']) {
      expect(findDesktopApp(join(root, path), platform), path).toMatchObject({
        executable: join(root, executable),
        isVsCode: true,
        unpackaged: mode === 'dev',
        mode,
      });
    }
  });
});
