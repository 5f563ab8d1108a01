// The helpers in information_schema, which drivers call too.
import { TYPE_TRAITS } from "../../catalog/system/standard-types.ts";
import { findTypeByOid } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";

function traitFunction([name, trait]: [string, (type: SqlType) => number | string | null]): Entry {
  const call = (oid: number, modifier: number): number | string | null => {
    const type = findTypeByOid(oid);
    return type ? trait(modifier < 0 ? type : ({ ...type, modifier } as SqlType)) : null;
  };
  return scalar(`information_schema._pg_${name}`, ["oid", "int4"], name === "interval_type" ? "text" : "int4", call);
}

export const STANDARD_FUNCTIONS: readonly Entry[] = [
  ...Object.entries(TYPE_TRAITS).map(traitFunction),
  setReturning(
    "information_schema._pg_expandarray",
    ["anyarray"],
    "record",
    ({ elements }) => elements.map((element, at) => ({ fields: [element, at + 1] })),
    {
      light: true,
      outputs: [
        { name: "x", type: "anyelement" },
        { name: "n", type: "int4" },
      ],
    },
  ),
];
