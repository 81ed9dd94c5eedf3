import { originalPositionFor, type TraceMap, traceSegment } from '@jridgewell/trace-mapping';
import escapeStringRegexp from 'escape-string-regexp';
import { UNMAPPED } from '../../core/blame/rank-blame.ts';
import { functionShape } from './function-shape.ts';
import { type SourcePath, sourcePathOf } from './source-path.ts';

export interface OriginalName extends SourcePath {
  readonly name: string;
  /** From 1. */
  readonly line: number;
}

/** From 0, as V8 gives it. */
interface Position {
  readonly lineNumber: number;
  readonly columnNumber: number;
}

export interface OriginalFunction extends OriginalName {
  /** The same for this function in another build. */
  readonly key: string;
}

/** How far before its parameters a function's name can stand, as in `name = async (`. */
const NAME_REACH = 24;
/** Minifiers get by with names this short, and they differ from build to build. */
const MAX_MINIFIED_NAME = 3;

/** People write no lines this long. */
const MIN_MINIFIED_LINE = 500;

/** Tells what a function of a running script was in the code that people wrote. */
export class ScriptIndex {
  readonly url: string;
  readonly #code: string;
  readonly #map: TraceMap | undefined;
  readonly #folder: string | undefined;
  readonly #lineStarts: number[] = [0];
  readonly #searches = new Map<string, readonly number[]>();

  constructor(url: string, code: string, map: TraceMap | undefined, folder?: string) {
    this.#folder = folder;
    this.url = url;
    this.#code = code;
    this.#map = map;
    for (let at = code.indexOf('\n'); at >= 0; at = code.indexOf('\n', at + 1)) this.#lineStarts.push(at + 1);
  }

  /** `line` and `column` count from 0 and point at the parameters, as V8 gives them. */
  functionAt(runningName: string, line: number, column: number): OriginalFunction {
    const offset = (this.#lineStarts[line] ?? this.#code.length) + column;
    const original =
      this.#map && line >= 0 && column >= 0
        ? originalPositionFor(this.#map, { line: line + 1, column })
        : undefined;
    const path = sourcePathOf(original?.source ?? this.url, this.#folder);
    const name = this.#originalName(runningName, line, column, offset) ?? runningName;
    const isReal = name.length > MAX_MINIFIED_NAME && !name.includes('.');
    // Two checkouts differ in their folders, and a package in the names of its chunks.
    const home = path.package ?? path.file.split('/').slice(-2).join('/');
    const lineLength = (this.#lineStarts[line + 1] ?? this.#code.length) - offset + column;
    const isUnmapped = !original?.source && lineLength >= MIN_MINIFIED_LINE;
    return {
      ...(isUnmapped && { package: UNMAPPED }),
      ...path,
      name: name || '(anonymous)',
      line: original?.line ?? line + 1,
      key: `${home} ${isReal ? name : functionShape(this.#code, offset)}`,
    };
  }

  /** Where the parameters are of the function that starts at this offset. */
  parametersAfter(start: number): Position {
    const offset =
      start + (/^[\w$#*\s]*(?=\()/.exec(this.#code.slice(start, start + MIN_MINIFIED_LINE))?.[0].length ?? 0);
    const lineNumber = this.#lineStarts.findLastIndex((each) => each <= offset);
    return { lineNumber, columnNumber: offset - (this.#lineStarts[lineNumber] ?? 0) };
  }

  /** The class whose constructor is at this position. */
  classAt(runningName: string, position: Position): OriginalName {
    const offset = this.#offsetOf(position);
    const word = escapeStringRegexp(runningName);
    const declarations = this.#offsetsOf(
      `${word}(?:(?<=\\b(?:class|function) ${word})\\b|\\s*=\\s*class\\b)`,
    );
    // Without a constructor of its own, a class's position is its start, just before its name.
    const declaration = declarations.findLast((at) => at <= offset + 'class '.length);
    const { file, line } = this.#nameAt(runningName, offset);
    const name = declaration === undefined ? runningName : this.#nameAt(runningName, declaration).name;
    return { name, file, line };
  }

  /**
   * Where a variable gets a value of this class. Minified names repeat, and nothing here knows
   * scopes, so it is the nearest such assignment to a function that can see the variable.
   */
  variableNear(
    runningName: string,
    valueClass: string,
    position: Position,
  ): (OriginalName & { readonly isGuess: boolean }) | undefined {
    const literal = { Array: '|\\[', Object: '|\\{|Object\\.create', string: '|["\'`]' }[valueClass] ?? '';
    const value = `(?:new ${escapeStringRegexp(valueClass)}\\b${literal})`;
    const offset = this.#offsetOf(position);
    const [nearest, other] = this.#offsetsOf(
      `${escapeStringRegexp(runningName)}\\s*=\\s*(?:/\\*.{0,20}\\*/\\s*)?${value}`,
    ).toSorted((a, b) => Math.abs(a - offset) - Math.abs(b - offset));
    const isGuess = other !== undefined || runningName.length <= MAX_MINIFIED_NAME;
    return nearest === undefined ? undefined : { ...this.#nameAt(runningName, nearest), isGuess };
  }

  #offsetOf({ lineNumber, columnNumber }: Position): number {
    return (this.#lineStarts[lineNumber] ?? this.#code.length) + columnNumber;
  }

  /** Where the pattern matches at the start of a word that is no property. */
  #offsetsOf(pattern: string): readonly number[] {
    let offsets = this.#searches.get(pattern);
    offsets ??= [...this.#code.matchAll(new RegExp(pattern, 'g'))]
      .map(({ index }) => index)
      .filter((index) => !/[\w$.]/.test(this.#code[index - 1] ?? ''));
    this.#searches.set(pattern, offsets);
    return offsets;
  }

  #nameAt(runningName: string, offset: number): OriginalName {
    const line = this.#lineStarts.findLastIndex((start) => start <= offset);
    const column = offset - (this.#lineStarts[line] ?? 0);
    const original = this.#map && originalPositionFor(this.#map, { line: line + 1, column });
    const path = sourcePathOf(original?.source ?? this.url, this.#folder);
    return { ...path, name: original?.name ?? runningName, line: original?.line ?? line + 1 };
  }

  #originalName(runningName: string, line: number, column: number, offset: number): string | undefined {
    if (!this.#map || runningName === '') return undefined;
    const before = this.#code.slice(offset - Math.min(column, NAME_REACH + runningName.length), offset);
    const word = [...before.matchAll(/[\w$]+/g)].findLast(([found]) => found === runningName);
    if (!word) return undefined;
    const nameColumn = column - before.length + word.index;
    const [startColumn, , , , nameIndex] = traceSegment(this.#map, line, nameColumn) ?? [];
    return startColumn === nameColumn && nameIndex !== undefined ? this.#map.names[nameIndex] : undefined;
  }
}
