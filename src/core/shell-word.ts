/** As one argument of a command to be pasted. A POSIX shell and PowerShell both expand `$` within double quotes. */
export function shellWord(argument: string, isWindows = false): string {
  if ((isWindows ? /^[\w./\\:=~-]+$/ : /^[\w./][\w./:@=+~-]*$/).test(argument)) return argument;
  if (!(isWindows ? /["$`%“-„]/ : /["$`\\!]/).test(argument)) return `"${argument}"`;
  return `'${isWindows ? argument.replace(/['‘-‛]/g, '$&$&') : argument.replaceAll("'", "'\\''")}'`;
}
