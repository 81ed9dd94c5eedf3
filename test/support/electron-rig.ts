import { ElectronLauncher } from '../../src/adapters/electron/electron-launcher.ts';
import { DEMO_SURFACE, surfaceFor } from '../../src/adapters/hosts/surface-for.ts';
import { unpackagedApp } from '../../src/adapters/install/desktop-layout.ts';
import { ensureStockElectron } from '../../src/adapters/install/stock-electron.ts';
import { PageHostDriver } from '../../src/adapters/page/page-host-driver.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { realRig } from './host-rigs.ts';

const app = unpackagedApp(await ensureStockElectron(), packagePath('fixtures/electron-app'));

/** The demo chat in a real Electron. */
export function electronRig() {
  const rig = realRig('demo');
  const driver = new PageHostDriver({
    launcher: new ElectronLauncher({ app }),
    surface: surfaceFor(DEMO_SURFACE),
    idleTimeoutMs: 10_000,
  });
  return { ...rig, driver };
}
