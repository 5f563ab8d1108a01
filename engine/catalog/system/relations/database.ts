// The database, its schemas, and comments.
import { localComments, sharedComments } from "../comments.ts";
import type { Class, Schema } from "../objects.ts";
import { Oid } from "../oids.ts";
import { columnNumber, glanced, listed, type Providers, type Row } from "../provider.ts";
import { relationAcl, schemaAcl } from "../rights.ts";

const UTF8 = 6;

function schemaRow(schema: Schema): Row {
  const { oid, name, owner } = schema;
  return { oid, nspname: name, nspowner: owner.oid, nspacl: schemaAcl(schema) };
}

function columnComments(relation: Class): Row[] {
  return [...relation.notes.values()]
    .filter(({ comment }) => comment !== undefined)
    .map(({ name, comment }) => ({
      objoid: relation.oid,
      classoid: Oid.pgClass,
      // 0 would make it the comment on the table itself.
      objsubid: glanced(relation, (shape) => columnNumber(shape, name) || -1),
      description: comment,
    }));
}

/** pg_dump leaves out the privileges that an object was born with. */
function initialPrivileges(schema: Schema): Row[] {
  return [
    { objoid: schema.oid, classoid: Oid.pgNamespace, privtype: "i", initprivs: schemaAcl(schema) },
    ...Array.from(schema.classes.values(), (relation) => ({
      objoid: relation.oid,
      classoid: Oid.pgClass,
      privtype: "i",
      initprivs: relationAcl(relation),
    })),
  ];
}

export const DATABASE: Providers = {
  pg_database: listed(({ listing }) => [
    {
      oid: Oid.database,
      datname: listing.database,
      datdba: Oid.administrator,
      encoding: UTF8,
      datlocprovider: "b",
      datallowconn: true,
      datconnlimit: -1,
      dattablespace: Oid.defaultTablespace,
      datcollate: "C",
      datctype: "C",
      datlocale: "C.UTF-8",
      datcollversion: "1",
    },
  ]),
  pg_tablespace: listed(() => [
    { oid: Oid.defaultTablespace, spcname: "pg_default", spcowner: Oid.administrator },
    { oid: Oid.globalTablespace, spcname: "pg_global", spcowner: Oid.administrator },
  ]),
  pg_namespace: listed(({ schemas }) => Array.from(schemas.values(), schemaRow)),
  pg_init_privs: listed(({ schemas }) => initialPrivileges(schemas.get("pg_catalog") as Schema)),
  pg_description: listed((snapshot) => [
    ...localComments(snapshot).map((comment) => ({ ...comment })),
    ...[...snapshot.classes.values()].flatMap(columnComments),
  ]),
  pg_shdescription: listed((snapshot) => sharedComments(snapshot).map((comment) => ({ ...comment }))),
};
