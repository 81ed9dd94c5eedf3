/** The start of a path only shows one of many ways to the holder, and is shared with other suspects. */
const IGNORABLE_STEPS = 3;

/** Whether the config's `memLeaks.ignore` names this holder, process or store. */
export function isIgnored(
  {
    name,
    source = '',
    path = [],
  }: { readonly name: string; readonly source?: string; readonly path?: readonly string[] },
  ignore: readonly string[],
): boolean {
  const text = [name, source, ...path.slice(-IGNORABLE_STEPS)].join('\n').toLowerCase();
  return ignore.some((part) => text.includes(part.toLowerCase()));
}
