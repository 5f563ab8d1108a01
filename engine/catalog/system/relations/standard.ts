// What the relations of information_schema share.
import type { Class } from "../objects.ts";
import { classesOf, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";

export function yesOrNo(value: boolean | undefined): string {
  return value ? "YES" : "NO";
}

/** The three columns that name an object: `table_catalog`, `table_schema` and `table_name`, say. */
export function named(prefix: string, schema: string, name: string, { listing }: Snapshot): Row {
  return { [`${prefix}_catalog`]: listing.database, [`${prefix}_schema`]: schema, [`${prefix}_name`]: name };
}

export function tableNamed({ schema, name }: Class, snapshot: Snapshot): Row {
  return named("table", schema.name, name, snapshot);
}

/** The standard shows a user only the relations on which it has some privilege. */
export function accessible(snapshot: Snapshot, ...kinds: Class["kind"][]): Class[] {
  return classesOf(snapshot, ...kinds).filter(({ description }) =>
    ["SELECT", "INSERT", "UPDATE", "DELETE"].some((privilege) => snapshot.rights.onRelation(privilege, description)),
  );
}
