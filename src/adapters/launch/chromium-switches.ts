/** Two builds are alive at once, and the one behind must run as fast as the one in front. */
export const NO_THROTTLING_SWITCHES = [
  '--disable-background-timer-throttling',
  '--disable-backgrounding-occluded-windows',
  '--disable-renderer-backgrounding',
];

// Chromium takes only the last such list, so this one repeats Playwright's.
export const DISABLED_FEATURES = [
  // Even a headless window loads these two pages, which costs more than the rest of its start.
  'WebUIOmniboxPopup',
  'WebUIOmniboxAimPopup',
  // Background work, and features that delay or redirect a page.
  'AimEnabled',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
  'SuppressFullscreenFromUnfocusedView',
  'ThirdPartyStoragePartitioning',
  // It aborts a redirect of a request that is intercepted.
  'AvoidCorsURLLoaderRestartOnRedirect',
  // On Windows, connections would fail now and then for want of a port.
  'TcpPortRandomizationWin',
  // Edge would ask to sign in, and on macOS make itself the preferred version.
  'msForceBrowserSignIn',
  'msEdgeUpdateLaunchServicesPreferredVersion',
  // On macOS, a Chrome that is killed would leave a clone of its bundle.
  'MacAppCodeSignClone',
];

/** Chromium applies the rules to IP addresses too. A proxy would resolve names in its place. */
export function offlineSwitches(alsoReachable: readonly string[] = []): string[] {
  const hosts = ['127.0.0.1', '::1', 'localhost', '*.localhost', ...alsoReachable];
  return [
    `--host-resolver-rules=MAP * ~NOTFOUND, ${hosts.map((host) => `EXCLUDE ${host}`).join(', ')}`,
    '--no-proxy-server',
    '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
  ];
}

/** An emulated ratio alone changes what the page is told, but not how its layout and scrolling round. */
export function scaleSwitches(pixelRatio: number | undefined): string[] {
  return pixelRatio === undefined ? [] : [`--force-device-scale-factor=${pixelRatio}`];
}
