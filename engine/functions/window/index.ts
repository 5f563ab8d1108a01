import type { DeclaredType, Signature } from "../signature.ts";

/** A function that needs OVER. The window operator knows each by name. */
export interface WindowFunction extends Signature {
  readonly kind: "window";
}

function window(name: string, args: readonly DeclaredType[], returns: DeclaredType): WindowFunction {
  return { kind: "window", name, args, returns };
}

export const WINDOW_FUNCTIONS: readonly WindowFunction[] = [
  ...["row_number", "rank", "dense_rank"].map((name) => window(name, [], "int8")),
  ...["percent_rank", "cume_dist"].map((name) => window(name, [], "float8")),
  window("ntile", ["int4"], "int4"),
  ...["lag", "lead"].flatMap((name) => [
    window(name, ["anyelement"], "anyelement"),
    window(name, ["anyelement", "int4"], "anyelement"),
    window(name, ["anycompatible", "int4", "anycompatible"], "anycompatible"),
  ]),
  window("first_value", ["anyelement"], "anyelement"),
  window("last_value", ["anyelement"], "anyelement"),
  window("nth_value", ["anyelement", "int4"], "anyelement"),
];
