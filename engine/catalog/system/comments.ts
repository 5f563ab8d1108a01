import { Oid } from "./oids.ts";
import type { Snapshot } from "./snapshot.ts";

export interface Comment {
  readonly objoid: number;
  /** The OID of the catalog that lists the object. */
  readonly classoid: number;
  readonly description: string;
}

interface Commented {
  readonly oid: number;
  readonly comment?: string;
}

function commentsOn(objects: Iterable<Commented>, classoid: number): Comment[] {
  return [...objects].flatMap(({ oid, comment }) =>
    comment === undefined ? [] : [{ objoid: oid, classoid, description: comment }],
  );
}

/** Without those on columns. */
export function localComments({ schemas, classes, constraints, listing }: Snapshot): Comment[] {
  return [
    ...commentsOn(schemas.values(), Oid.pgNamespace),
    ...commentsOn(classes.values(), Oid.pgClass),
    ...commentsOn(listing.types ?? [], Oid.pgType),
    ...commentsOn(constraints.values(), Oid.pgConstraint),
  ];
}

/** On what belongs to no one database. */
export function sharedComments({ listing, roles }: Snapshot): Comment[] {
  return [
    ...commentsOn([{ oid: Oid.database, comment: listing.databaseComment }], Oid.pgDatabase),
    ...commentsOn(roles.values(), Oid.pgAuthid),
  ];
}
