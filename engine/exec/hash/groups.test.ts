import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane, memory, withArena } from "../../../wasm/index.ts";
import { BATCHES, readRows, rowsOf, spell } from "../../columnar/testing/columns.ts";
import { vectorOf } from "../../columnar/values.ts";
import { bitAt } from "../../columnar/vector.ts";
import { compareValues } from "../../types/registry.ts";
import { INT4, TEXT } from "../../types/type.ts";
import { Groups } from "./groups.ts";
import { KeyLayout } from "./key-layout.ts";
import { KeyTable } from "./key-table.ts";

const idsAt = (ids, rows) => [...memory.i32.subarray(ids / 4, ids / 4 + rows)];

/** Numbers rows by searching a list. */
function modelOf(types) {
  const same = (a, b, type) => (a === null || b === null ? a === b : compareValues(a, b, type) === 0);
  const firsts = [];
  const find = (row) => firsts.findIndex((first) => types.every((type, at) => same(first[at], row[at], type)));
  return { firsts, find, assign: (row) => (find(row) >= 0 ? find(row) : firsts.push(row) - 1) };
}

function forBatches(check) {
  fc.assert(
    fc.property(BATCHES, (batches) =>
      withArena((arena) =>
        check(
          batches,
          batches[0].map((column) => column.type),
          arena,
        ),
      ),
    ),
  );
}

test("equal keys get one group, whatever their lane, scale or form", () => {
  forBatches((batches, types, arena) => {
    const [groups, model] = [new Groups(types, arena), modelOf(types)];
    for (const columns of batches) {
      const rows = rowsOf(columns);
      const ids = withArena((scratch) =>
        idsAt(
          groups.assign(
            columns.map((column) => column.vector(scratch)),
            rows.length,
            scratch,
          ),
          rows.length,
        ),
      );
      expect(ids).toEqual(rows.map(model.assign));
    }
    expect(spell(readRows(groups.keys, types), types)).toEqual(spell(model.firsts, types));
  });
});

test("a table finds the keys that it holds, and no others", () => {
  forBatches(([held, ...probes], types, arena) => {
    const [table, model] = [new KeyTable(types, arena), modelOf(types)];
    table.insert(
      held.map((column) => column.vector(arena)),
      held[0].values.length,
      arena,
    );
    rowsOf(held).forEach(model.assign);
    for (const columns of probes) {
      const rows = rowsOf(columns);
      const ids = table.find(
        columns.map((column) => column.vector(arena)),
        rows.length,
        arena,
      );
      expect(idsAt(ids, rows.length)).toEqual(rows.map(model.find));
    }
  });
});

test("every row is in one partition, with all its equals", () => {
  forBatches((batches, types, arena) => {
    const [layout, model, homes] = [new KeyLayout(types), modelOf(types), []];
    for (const columns of batches) {
      const rows = rowsOf(columns);
      const packed = layout.pack(
        columns.map((column) => column.vector(arena)),
        rows.length,
        arena,
      );
      const masks = [0, 1, 2].map((partition) => {
        const mask = arena.lane(Lane.bit, rows.length);
        kernels.keysPartition(packed, rows.length, layout.width, 3, partition, mask);
        return mask;
      });
      const found = rows.map((_, row) => [0, 1, 2].filter((partition) => bitAt(masks[partition], row)));
      for (const [row, values] of rows.entries()) homes[model.assign(values)] ??= found[row][0];
      expect(found).toEqual(rows.map((values) => [homes[model.find(values)]]));
    }
  });
});

test("a table keeps its numbers as it grows", () => {
  withArena((arena) => {
    const table = new KeyTable([INT4, TEXT], arena);
    const keysFrom = (first) => {
      const numbers = Array.from({ length: 5000 }, (_, row) => first + row);
      return [
        vectorOf(
          numbers.map((number) => number % 7),
          INT4,
          arena,
        ),
        vectorOf(numbers.map(String), TEXT, arena),
      ];
    };
    for (let first = 0; first < 100_000; first += 5000) table.insert(keysFrom(first), 5000, arena);
    const expected = Array.from({ length: 5000 }, (_, row) => (row < 3000 ? 97_000 + row : -1));
    expect(idsAt(table.find(keysFrom(97_000), 5000, arena), 5000)).toEqual(expected);
  });
});

test("keys that come in runs get the same groups as scattered ones", () => {
  withArena((arena) => {
    const [groups, model] = [new Groups([INT4, INT4], arena), modelOf([INT4, INT4])];
    for (const length of [40, 3, 9]) {
      const rows = Array.from({ length: 203 }, (_, row) => [(Math.floor(row / length) % 7) * 1e8, row < 100 ? 1 : 2]);
      const keys = [0, 1].map((at) =>
        vectorOf(
          rows.map((row) => row[at]),
          INT4,
          arena,
        ),
      );
      expect(idsAt(groups.assign(keys, rows.length, arena), rows.length)).toEqual(rows.map(model.assign));
    }
  });
});
