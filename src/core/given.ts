/** Read-only at every depth, so that a type that is inferred from a schema also takes a caller's constants. */
export type Given<Value> = Value extends object
  ? { readonly [Key in keyof Value]: Given<Value[Key]> }
  : Value;
