import { attempt } from '../../core/errors.ts';

export interface SourcePath {
  /** Without what differs between launches or builds: origin, install folder, version and content hash. */
  readonly file: string;
  /** The npm package or VS Code extension that the file belongs to, if any. */
  readonly package?: string;
}

/** A bundler's content hash has a digit, or capitals after its first letter; a word such as "renderer" has neither. */
const CONTENT_HASH = /[.-](?=[\w-]*\d|.[\w-]*[A-Z])[\w-]{8}(?=\.[cm]?js$)|[.-][\da-f]{9,}(?=\.[cm]?js$)/;

/** A checkout that `prepare` has built. */
const CHECKOUT = /.*[/-]checkouts\/[\da-f]{40,64}-[\da-f]{8}\//;

/** Where VS Code keeps extensions. An app may have a folder of that name too. */
const IN_EXTENSION = [
  // As `installedUrl` gives it.
  /^\/extensions\/([\w-]+\.[^/]+)(\/.*)/,
  // Installed, with its version.
  /\/extensions\/([\w-]+\.[^/]+?)-\d+\.\d+\.\d+[^/]*(\/.*)/,
  // Built in, on disk or as a server sends it.
  /\/(?:[Rr]esources\/app|lib\/vscode|\w+-[\da-f]{40}\/static|sourcemaps\/[\da-f]{40})\/extensions\/([^/]+)(\/.*)/,
];

/** A file within `folder`, or else within a checkout, is named from there. */
export function sourcePathOf(url: string, folder?: string): SourcePath {
  const whole = (attempt(() => decodeURI(url)) ?? url)
    .replace(/[?#].*/, '')
    .replaceAll('\\', '/')
    .replace(/^[a-z][\w+-]+:\/\/[^/]*/i, '');
  const below = folder && whole.split(`${folder.replaceAll('\\', '/')}/`)[1];
  const path = below || whole.replace(CHECKOUT, '/');
  const inPackage = /.*\bnode_modules\/(?!\.)((?:@[^/]+\/)?[^/]+)(\/.*)?/.exec(path);
  if (inPackage?.[1]) return { file: `${inPackage[1]}${inPackage[2] ?? ''}`, package: inPackage[1] };
  const inExtension = IN_EXTENSION.map((place) => place.exec(path)).find(Boolean);
  if (inExtension?.[1]) return { file: `${inExtension[1]}${inExtension[2]}`, package: inExtension[1] };
  if (path.startsWith('node:')) return { file: path, package: 'node' };
  const file = path.replace(/.*\/out\/(?=vs\/)/, '').replace(/^[./]+\/|^\//, '');
  return { file: file.replace(CONTENT_HASH, '') || '(page)' };
}
