import type { Json } from '../scenario/scenario.ts';

/** How a build was compiled. Timings from different modes are not comparable. */
export type BuildMode = 'dev' | 'production' | 'release';

export interface Build {
  /** As the user would give it to `--build`. */
  readonly label: string;
  /** What it turned out to be, such as "VS Code 1.139.1". */
  readonly product: string;
  readonly mode: BuildMode;
  /** Changes whenever the build's code does, as far as can be told without running it. */
  readonly fingerprint: string;
  /** True for a published version, whose code never changes. Only those are cached. */
  readonly released: boolean;
}

export type Settings = { readonly [key: string]: Json };
