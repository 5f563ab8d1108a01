import { expect, test } from "vitest";
import { frameValue } from "../../engine/columnar/qmcb/index.ts";
import { INT8 } from "../../engine/types/type.ts";
import { QMCB_TYPE } from "../protocol.ts";
import { folderOf } from "../testing/files.ts";
import { useTier } from "../testing/tier.ts";
import { decodeMessages } from "../wire/messages.ts";

const tier = useTier();

const PETS = `name,legs,price,born,chip
cat,4,1.50,2020-01-01,9007199254740993
hen,2,0.25,2021-06-01,
dog,4,2.00,,1
eel,0,,2019-03-04,2
`;

async function select(descriptor: object): Promise<{ status: number; rows?: unknown; error?: unknown }> {
  const response = await tier.post("/v1/select", { table: "pets", ...descriptor });
  return { status: response.status, ...(await response.json()) };
}

test("answers with typed columns, and rows whose values are exact", async () => {
  await tier.push(folderOf({ "pets.csv": PETS }));
  expect(await select({ limit: 1 })).toEqual({
    status: 200,
    columns: [
      { name: "name", type: "text" },
      { name: "legs", type: "integer" },
      { name: "price", type: "numeric" },
      { name: "born", type: "date" },
      { name: "chip", type: "bigint" },
    ],
    rows: [{ name: "cat", legs: 4, price: "1.50", born: "2020-01-01", chip: "9007199254740993" }],
  });
});

test.each([
  [[[{ column: "legs", op: "eq", value: 4 }]], ["cat", "dog"]],
  [[[{ column: "legs", op: "not_in", value: [4, null] }]], []],
  [[[{ column: "chip", op: "in", value: ["9007199254740993", 2] }]], ["cat", "eel"]],
  [[[{ column: "born", op: "between", value: ["2020-01-01", "2030-01-01"] }]], ["cat", "hen"]],
  [
    [[{ column: "price", op: "is_null" }], [{ column: "name", op: "like", value: "%o%" }]],
    ["dog", "eel"],
  ],
])("filters by %j", async (filterGroups, names) => {
  const { rows } = await select({ columns: ["name"], filterGroups });
  expect(rows).toEqual(names.map((name) => ({ name })));
});

test("groups by its columns, and sorts and cuts the result", async () => {
  const aggregates = [
    { function: "count" },
    { function: "sum", column: "price", as: "total" },
    { function: "max", column: "name" },
  ];
  const order = [{ column: "legs", direction: "desc" }];
  expect((await select({ columns: ["legs"], aggregates, order, limit: 2 })).rows).toEqual([
    { legs: 4, count: 2, total: "3.50", max_name: "dog" },
    { legs: 2, count: 1, total: "0.25", max_name: "hen" },
  ]);
  expect((await select({ columns: ["name"], order: [{ column: "born" }], offset: 3 })).rows).toEqual([{ name: "dog" }]);
});

test("answers in QMCB if that is accepted", async () => {
  const descriptor = { table: "pets", aggregates: [{ function: "count", column: "legs", distinct: true }] };
  const { body } = await tier.post("/v1/select", descriptor, { accept: QMCB_TYPE });
  const seen: unknown[] = [];
  for await (const message of decodeMessages(body as ReadableStream)) {
    seen.push(message.kind === "frame" ? frameValue(message.frame, 0, 0, INT8) : message.kind);
  }
  expect(seen).toEqual([3n, "end"]);
});

test.each([
  [{ table: "none" }, 404, "42P01"],
  [{ table: 1 }, 400, "08P01"],
  [{ where: "x" }, 400, "08P01"],
  [{ limit: -1 }, 400, "08P01"],
  [{ columns: ["none"] }, 400, "42703"],
  [{ columns: ["name", "name"] }, 400, "42701"],
  [{ aggregates: [{ function: "sum", column: "name" }] }, 400, "42883"],
  [{ aggregates: [{ function: "sum" }] }, 400, "42883"],
  [{ filterGroups: [[{ column: "legs", op: "eq", value: "four" }]] }, 400, "22P02"],
  [{ filterGroups: [[{ column: "legs", op: "like", value: "4" }]] }, 400, "42883"],
  [{ filterGroups: [[{ column: "chip", op: "eq", value: 2 ** 60 }]] }, 400, "08P01"],
  [{ filterGroups: [[{ column: "legs", op: "in", value: 4 }]] }, 400, "08P01"],
])("refuses %j", async (descriptor, status, code) => {
  expect(await select(descriptor)).toMatchObject({ status, error: { code } });
});
