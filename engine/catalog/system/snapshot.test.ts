import { expect, test } from "vitest";
import type { RelationDescription } from "../description.ts";
import { hashedOid } from "./oids.ts";
import { Snapshot } from "./snapshot.ts";

function snapshotOf(...relations: RelationDescription[]): Snapshot {
  return new Snapshot({ database: "d", user: "u", administrator: "u", schemas: [], roles: [], relations });
}

function table(name: string, more: Partial<RelationDescription> = {}): RelationDescription {
  return { kind: "table", schema: "public", name, ...more };
}

function collidingNames(): [string, string] {
  const seen = new Map<number, string>();
  for (let number = 0; ; number++) {
    const name = `t${number.toString(36)}_${number}`;
    const earlier = seen.get(hashedOid("public", name));
    if (earlier !== undefined) return [earlier, name].sort() as [string, string];
    seen.set(hashedOid("public", name), name);
  }
}

test("an OID is the same in every release", () => {
  expect(snapshotOf(table("orders")).findClass(table("orders"))?.oid).toBe(444879857);
});

test("of two names with one hash, the first in order keeps it, however they are listed", () => {
  const [first, second] = collidingNames().map((name) => table(name));
  const oidsIn = (snapshot: Snapshot): unknown[] => [first, second].map((each) => snapshot.findClass(each)?.oid);
  const oids = oidsIn(snapshotOf(second, first));
  expect(oids[0]).toBe(hashedOid("public", first.name));
  expect(oids[1]).not.toBe(oids[0]);
  expect(oidsIn(snapshotOf(first, table("other"), second))).toEqual(oids);
});

test("a foreign key is shown only while the key that it refers to is", () => {
  const references = { schema: "public", name: "parents", columns: ["id"] };
  const children = table("children", { constraints: [{ kind: "foreign", name: "f", columns: ["p"], references }] });
  const parents = table("parents", { constraints: [{ kind: "unique", name: "k", columns: ["id"] }] });
  const indexes = (snapshot: Snapshot): unknown =>
    snapshot.findClass(children)?.constraints.map(({ index }) => index?.name);
  expect(indexes(snapshotOf(children, parents))).toEqual(["k"]);
  expect(indexes(snapshotOf(children, table("parents")))).toEqual([]);
  expect(indexes(snapshotOf(children))).toEqual([]);
});
