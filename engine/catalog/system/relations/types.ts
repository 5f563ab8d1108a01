// Types, and what orders them.

import { oidOf } from "../../../types/registry.ts";
import { toName } from "../../../types/string/text.ts";
import { arrayOf, enumerationOf, type SqlType } from "../../../types/type.ts";
import { COLLATIONS, FACTS, type FactOf, indexBy, typeFactsByName, typeFactsByOid } from "../facts.ts";
import type { Class } from "../objects.ts";
import { hashedOid, Oid } from "../oids.ts";
import { classesOf, listed, merged, type Providers, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";
import { hasVectorExtension, VECTOR_ACCESS_METHODS, VECTOR_TYPE_OIDS } from "./extensions.ts";

const UTF8 = 6;
const C_COLLATION = 950;

const BUILT_IN = { typnamespace: Oid.pgCatalog, typowner: Oid.administrator, typisdefined: true, typtypmod: -1 };

export function typeFactOf(type: SqlType): FactOf<"types"> {
  const enumeration = enumerationOf(type);
  if (enumeration) {
    const { name, oid, arrayOid } = enumeration;
    const model = typeFactsByName().get(type.name === "array" ? "_int4" : "anyenum") as FactOf<"types">;
    if (type.name === "array") return { ...model, oid: arrayOid, typname: toName(`_${name}`), typelem: oid };
    return { ...model, oid, typname: name, typtype: "e", typcategory: "E", typarray: arrayOid };
  }
  const fact = type.name === "array" ? typeFactsByOid().get(oidOf(type)) : typeFactsByName().get(type.name);
  return fact as FactOf<"types">;
}

export function collationOf(type: SqlType, { fact }: Class): number {
  const { typcollation } = typeFactOf(type);
  return fact && typcollation !== 0 ? C_COLLATION : typcollation;
}

/** The type of a relation's rows, and the array of it. They are handled as `record` and its array are. */
function rowTypes({ oid, name, schema, owner, rowType, arrayType }: Class): Row[] {
  const [record, records] = ["record", "_record"].map((each) => typeFactsByName().get(each));
  const own = { typnamespace: schema.oid, typowner: owner.oid };
  const composite = { typtype: "c", typcategory: "C", typrelid: oid, typarray: arrayType };
  const array = { typtype: "b", typcategory: "A", typelem: rowType };
  return [
    merged(record, BUILT_IN, own, composite, { oid: rowType, typname: name }),
    merged(records, BUILT_IN, own, array, { oid: arrayType, typname: toName(`_${name}`) }),
  ];
}

function builtInTypes(snapshot: Snapshot): Row[] {
  const moved = hasVectorExtension(snapshot) ? VECTOR_TYPE_OIDS : [];
  return FACTS.types().map((type) =>
    merged(type, BUILT_IN, moved.includes(type.oid) ? { typnamespace: Oid.public } : {}),
  );
}

function enumTypes(snapshot: Snapshot): Row[] {
  return (snapshot.listing.types ?? []).flatMap((enumeration) => {
    const type: SqlType = { name: "enum", enumeration };
    const own = { typnamespace: snapshot.findSchema(enumeration.schema)?.oid };
    return [type, arrayOf(type)].map((each) => merged(typeFactOf(each), BUILT_IN, own));
  });
}

export const TYPES: Providers = {
  pg_type: listed((snapshot) => [
    ...builtInTypes(snapshot),
    ...classesOf(snapshot, "table", "view").flatMap(rowTypes),
    ...enumTypes(snapshot),
  ]),
  pg_enum: listed(({ listing: { types = [] } }) =>
    types.flatMap(({ oid, labels }) =>
      labels.map(({ label, order }) => ({
        oid: hashedOid(String(oid), label),
        enumtypid: oid,
        enumsortorder: order,
        enumlabel: label,
      })),
    ),
  ),
  pg_range: listed(FACTS.ranges),
  pg_am: listed((snapshot) => [
    ...FACTS.accessMethods(),
    ...(hasVectorExtension(snapshot) ? VECTOR_ACCESS_METHODS : []),
  ]),
  pg_opclass: listed(() =>
    FACTS.operatorClasses().map(({ opfname: _, ...each }) => ({
      ...each,
      opcnamespace: Oid.pgCatalog,
      opcowner: Oid.administrator,
    })),
  ),
  pg_opfamily: listed(() =>
    Array.from(
      indexBy(FACTS.operatorClasses(), ({ opcfamily }) => opcfamily),
      ([oid, { opcmethod: opfmethod, opfname }]) => ({
        oid,
        opfmethod,
        opfname,
        opfnamespace: Oid.pgCatalog,
        opfowner: Oid.administrator,
      }),
    ),
  ),
  pg_collation: listed(() =>
    COLLATIONS.map(({ oid, name, provider, locale }) => ({
      oid,
      collname: name,
      collnamespace: Oid.pgCatalog,
      collowner: Oid.administrator,
      collprovider: provider,
      collisdeterministic: true,
      collencoding: locale ? UTF8 : -1,
      collcollate: provider === "c" ? name : null,
      collctype: provider === "c" ? name : null,
      colllocale: locale,
      collversion: locale && "1",
    })),
  ),
};
