import { expect, test } from "vitest";
import { DEFAULT_ENVIRONMENT } from "../../../environment.ts";
import { FACTS } from "../facts.ts";
import { systemColumns } from "../layout.ts";
import { Snapshot } from "../snapshot.ts";
import { PROVIDERS } from "./index.ts";

const name = { schema: "public", name: "t" };

const snapshot = new Snapshot({
  database: "d",
  user: "u",
  administrator: "u",
  databaseComment: "c",
  schemas: [],
  roles: [{ name: "r", login: true, memberOf: ["pg_read_all_data"] }],
  relations: [
    { kind: "view", schema: "public", name: "v", definition: ["SELECT 1"], reads: [name] },
    {
      kind: "sequence",
      schema: "public",
      name: "s",
      sequence: { type: "int4", start: "1", increment: "1", min: "1", max: "9", cache: "1" },
    },
    {
      kind: "table",
      ...name,
      columnNotes: [{ name: "a", default: { sql: "1", columns: [] }, comment: "c" }],
      indexes: [{ name: "i", method: "btree", parts: [{ column: "a" }] }],
      constraints: [
        { kind: "primary", name: "p", columns: ["a"] },
        { kind: "foreign", name: "f", columns: ["b"], references: { ...name, columns: ["a"] } },
        { kind: "check", name: "c", columns: ["a"], condition: { sql: "(a > 0)", columns: ["a"] } },
      ],
    },
  ],
});

test("no provider names a relation or a column that Postgres lacks", () => {
  const world = { snapshot, environment: DEFAULT_ENVIRONMENT, activity: {} };
  const strays = Object.entries(PROVIDERS).flatMap(([relation, { rows, perColumn }]) => {
    const fact = FACTS.relations().find(({ relname }) => relname === relation);
    if (fact === undefined) return [relation];
    const given = new Set([...rows(world), perColumn ?? {}].flatMap((row) => Object.keys(row)));
    for (const column of systemColumns(fact)) given.delete(column.name);
    return Array.from(given, (column) => `${relation}.${column}`);
  });
  expect(strays).toEqual([]);
});
