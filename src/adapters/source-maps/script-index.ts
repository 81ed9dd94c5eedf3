import { originalPositionFor, type TraceMap, traceSegment } from '@jridgewell/trace-mapping';
import { functionShape } from './function-shape.ts';
import { type SourcePath, sourcePathOf } from './source-path.ts';

export interface OriginalFunction extends SourcePath {
  readonly name: string;
  /** From 1. */
  readonly line: number;
  /** The same for this function in another build. */
  readonly key: string;
}

/** How far before its parameters a function's name can stand, as in `name = async (`. */
const NAME_REACH = 24;
/** Minifiers get by with names this short, and they differ from build to build. */
const LONGEST_MINIFIED_NAME = 3;

/** Tells what a function of a running script was in the code that people wrote. */
export class ScriptIndex {
  readonly #url: string;
  readonly #code: string;
  readonly #map: TraceMap | undefined;
  readonly #lineStarts: number[] = [0];

  constructor(url: string, code: string, map: TraceMap | undefined) {
    this.#url = url;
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
    const path = sourcePathOf(original?.source ?? this.#url);
    const name = this.#originalName(runningName, line, column, offset) ?? runningName;
    const isReal = name.length > LONGEST_MINIFIED_NAME && !name.includes('.');
    // Two checkouts differ in their folders, and a package in the names of its chunks.
    const home = path.package ?? path.file.split('/').slice(-2).join('/');
    return {
      ...path,
      name: name || '(anonymous)',
      line: original?.line ?? line + 1,
      key: `${home} ${isReal ? name : functionShape(this.#code, offset)}`,
    };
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
