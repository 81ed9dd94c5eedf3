import { ElectronLauncher } from '../../src/adapters/host/launchers/electron-launcher.ts';
import { PageHostDriver } from '../../src/adapters/host/page-host-driver.ts';
import { DEMO_SURFACE, surfaceFor } from '../../src/adapters/host/surfaces/surface-for.ts';
import { unpackagedApp } from '../../src/adapters/install/desktop-layout.ts';
import { ensureStockElectron } from '../../src/adapters/install/stock-electron.ts';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { realRig } from './host-rigs.ts';

const app = unpackagedApp(await ensureStockElectron(), packagePath('fixtures/electron-app'));

/** The demo chat in a real Electron. */
export function electronRig() {
  const rig = realRig('demo');
  const driver = new PageHostDriver({
    launcher: new ElectronLauncher({ app }),
    surface: surfaceFor(DEMO_SURFACE),
    clock: rig.clock,
    idleTimeoutMs: 10_000,
  });
  return { ...rig, driver };
}
