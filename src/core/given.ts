import type { Json } from './scenario/scenario.ts';

/**
 * Read-only at every depth, so that a type that is inferred from a schema also takes a caller's constants.
 * It stops at a record and at JSON, whose values may be of a recursive type.
 */
export type Given<Value> = Value extends object
  ? { readonly [Key in keyof Value]: string extends Key ? Value[Key] : Inner<Value[Key]> }
  : Value;

type Inner<Value> = Json extends Value ? Value : Given<Value>;
