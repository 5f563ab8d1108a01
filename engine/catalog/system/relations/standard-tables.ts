// information_schema: tables, views, columns and the privileges on them.

import { EVERYONE } from "../../../security/privileges.ts";
import { PRIVILEGES } from "../../../types/catalog/acl.ts";
import { enumerationOf } from "../../../types/type.ts";
import type { SequenceDescription } from "../../description.ts";
import { viewDefinition, withShortNames } from "../definitions.ts";
import type { Class } from "../objects.ts";
import { type Attribute, listed, type Provider, type Providers, RELATION, type Row } from "../provider.ts";
import { grantsOn } from "../rights.ts";
import type { Snapshot } from "../snapshot.ts";
import { dataType, TYPE_TRAITS } from "../standard-types.ts";
import { accessible, named, tableNamed, yesOrNo } from "./standard.ts";
import { typeFactOf } from "./types.ts";

function tableType({ kind, description }: Class): string {
  if (description.schema === "pg_temp") return "LOCAL TEMPORARY";
  return kind === "view" ? "VIEW" : "BASE TABLE";
}

function ofType(trait: keyof typeof TYPE_TRAITS): (attribute: Attribute) => number | string | null {
  return ({ type }) => TYPE_TRAITS[trait](type);
}

function identityOf({ relation, name, note }: Attribute): SequenceDescription | undefined {
  if (note?.identity === undefined) return undefined;
  return Array.from(relation.schema.classes.values(), ({ description }) => description.sequence).find(
    (sequence) =>
      sequence?.ownedBy?.identity && sequence.ownedBy.table === relation.name && sequence.ownedBy.column === name,
  );
}

const COLUMN_TYPE: Provider["perColumn"] = {
  column_name: ({ name }) => name,
  udt_schema: ({ type }) => enumerationOf(type)?.schema ?? "pg_catalog",
  udt_name: ({ type }) => typeFactOf(type).typname,
};

const COLUMN: Provider["perColumn"] = {
  ...COLUMN_TYPE,
  ordinal_position: ({ number }) => number,
  column_default: ({ note }) =>
    note?.default && !note.generated ? withShortNames(note.default.sql, ["public"]) : null,
  is_identity: ({ note }) => yesOrNo(note?.identity !== undefined),
  identity_generation: ({ note }) => note?.identity && (note.identity === "always" ? "ALWAYS" : "BY DEFAULT"),
  identity_start: (attribute) => identityOf(attribute)?.start,
  identity_increment: (attribute) => identityOf(attribute)?.increment,
  identity_maximum: (attribute) => identityOf(attribute)?.max,
  identity_minimum: (attribute) => identityOf(attribute)?.min,
  identity_cycle: (attribute) => yesOrNo(identityOf(attribute)?.cycle),
  is_generated: ({ note }) => (note?.generated ? "ALWAYS" : "NEVER"),
  generation_expression: ({ note }) => note?.generated && note.default?.sql,
  is_nullable: ({ note }) => yesOrNo(!note?.notNull),
  data_type: ({ type }) => (type.name === "enum" ? "USER-DEFINED" : dataType(type)),
  character_maximum_length: ofType("char_max_length"),
  character_octet_length: ofType("char_octet_length"),
  numeric_precision: ofType("numeric_precision"),
  numeric_precision_radix: ofType("numeric_precision_radix"),
  numeric_scale: ofType("numeric_scale"),
  datetime_precision: ofType("datetime_precision"),
  interval_type: ofType("interval_type"),
  dtd_identifier: ({ number }) => String(number),
};

function columnsRow(relation: Class, snapshot: Snapshot): Row {
  const { database } = snapshot.listing;
  return { [RELATION]: relation, ...tableNamed(relation, snapshot), udt_catalog: database };
}

/** Those that the user gave or holds. */
function grantRows(relation: Class, letters: string, withPublic: boolean, snapshot: Snapshot): Row[] {
  const { owner } = relation;
  const grant = (grantee: string, letter: string): Row => ({
    grantor: owner.name,
    grantee,
    privilege_type: PRIVILEGES[letter],
    is_grantable: yesOrNo(grantee === owner.name),
    ...tableNamed(relation, snapshot),
  });
  const isOwner = snapshot.rights.has(owner.name);
  const own = isOwner ? Array.from(letters, (letter) => grant(owner.name, letter)) : [];
  const others = [...grantsOn(relation)].filter(
    ([name]) => isOwner || (name === EVERYONE ? withPublic : snapshot.rights.has(name)),
  );
  const granted = others.flatMap(([name, held]) =>
    [...letters]
      .filter((letter) => held.includes(letter))
      .map((letter) => grant(name === EVERYONE ? "PUBLIC" : name, letter)),
  );
  return [...own, ...granted];
}

function tableGrants(withPublic: boolean): Provider {
  return listed((snapshot) =>
    accessible(snapshot, "table", "view")
      .flatMap((relation) => grantRows(relation, "arwdDxt", withPublic, snapshot))
      .map((row) => ({ with_hierarchy: yesOrNo(row.privilege_type === "SELECT"), ...row })),
  );
}

function columnGrants(withPublic: boolean): Provider {
  const rows = (snapshot: Snapshot): Row[] =>
    accessible(snapshot, "table", "view").flatMap((relation) =>
      grantRows(relation, "arwx", withPublic, snapshot).map((row) => ({ [RELATION]: relation, ...row })),
    );
  return { ...listed(rows), perColumn: { column_name: ({ name }) => name } };
}

export const STANDARD_TABLES: Providers = {
  tables: listed((snapshot) =>
    accessible(snapshot, "table", "view").map((relation) => ({
      table_type: tableType(relation),
      is_insertable_into: yesOrNo(relation.kind === "table"),
      is_typed: "NO",
      ...tableNamed(relation, snapshot),
    })),
  ),
  columns: {
    ...listed((snapshot) =>
      accessible(snapshot, "table", "view").map((relation) => ({
        is_self_referencing: "NO",
        is_updatable: yesOrNo(relation.kind === "table"),
        ...columnsRow(relation, snapshot),
      })),
    ),
    perColumn: COLUMN,
  },
  column_udt_usage: {
    ...listed((snapshot) => accessible(snapshot, "table", "view").map((relation) => columnsRow(relation, snapshot))),
    perColumn: COLUMN_TYPE,
  },
  views: listed((snapshot) =>
    accessible(snapshot, "view").map((view) => ({
      view_definition: snapshot.rights.has(view.owner.name) ? viewDefinition(view) : null,
      check_option: "NONE",
      is_updatable: "NO",
      is_insertable_into: "NO",
      is_trigger_updatable: "NO",
      is_trigger_deletable: "NO",
      is_trigger_insertable_into: "NO",
      ...tableNamed(view, snapshot),
    })),
  ),
  view_table_usage: listed((snapshot) =>
    accessible(snapshot, "view").flatMap(({ schema, name, description: { reads = [] } }) =>
      reads
        .flatMap((read) => snapshot.findClass(read) ?? [])
        .map((table) => ({ ...named("view", schema.name, name, snapshot), ...tableNamed(table, snapshot) })),
    ),
  ),
  table_privileges: tableGrants(true),
  role_table_grants: tableGrants(false),
  column_privileges: columnGrants(true),
  role_column_grants: columnGrants(false),
};
