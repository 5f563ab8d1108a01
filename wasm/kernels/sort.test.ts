import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane } from "../index.ts";
import { ALL_LANES, columnsOf, compareCells, readIds, useBuffers } from "../testing/buffers.ts";
import { SORT_ENTRY_BYTES } from "./sort.ts";

const { put, room, zeroed } = useBuffers();

test("rows sorted by their keys are in a stable sort's order", () => {
  const keyColumn = fc.record({ column: columnsOf(ALL_LANES), descending: fc.boolean(), nullsFirst: fc.boolean() });
  fc.assert(
    fc.property(fc.array(keyColumn, { minLength: 1, maxLength: 3 }), (keys) => {
      const rows = Math.min(...keys.map(({ column }) => column.cells.length));
      const data = keys.map(({ column }) => put(column.lane, column.cells));
      const texts = data.filter((_, at) => keys[at].column.lane === Lane.bytes);
      const [encoded, order] = [room(Lane.bytes, rows), room(Lane.i32, rows)];
      kernels.sortKeysStart(put(Lane.i32, texts), texts.length, 54, rows, zeroed(rows * 180), encoded);
      keys.forEach(({ column, descending, nullsFirst }, at) => {
        kernels.sortKeysAppend(
          column.lane,
          data[at],
          put(Lane.bit, column.flags),
          descending,
          nullsFirst,
          rows,
          encoded,
        );
      });
      const entries = zeroed(rows * SORT_ENTRY_BYTES);
      kernels.sortStart(encoded, rows, entries);
      kernels.sortEntries(encoded, entries, rows, zeroed(rows * SORT_ENTRY_BYTES), 0);
      kernels.sortFinish(entries, rows, order);
      const byKey = ({ column: { cells, flags }, descending, nullsFirst }, a, b) =>
        flags[a] && flags[b]
          ? compareCells(cells[a], cells[b]) * (descending ? -1 : 1)
          : (flags[a] - flags[b]) * (nullsFirst ? 1 : -1);
      const expected = [...Array(rows).keys()].sort((a, b) => keys.reduce((sign, key) => sign || byKey(key, a, b), 0));
      expect(readIds(order, rows)).toEqual(expected);
    }),
    { numRuns: 200 },
  );
});

test("mergeRuns stops when a run is used up, and the earlier run wins a tie", () => {
  const lists = [
    ["a", "c", "c", "z"],
    ["b", "c", "d"],
  ];
  const places = lists.map((list) => room(Lane.i32, list.length));
  const runs = put(
    Lane.i32,
    lists.flatMap((list, at) => [put(Lane.bytes, list), list.length, places[at], 0]),
  );
  expect(kernels.mergeRuns(runs, 2)).toBe(6);
  const taken = readIds(runs, 8).filter((_, field) => field % 4 === 3);
  expect(places.map((each, at) => readIds(each, taken[at]))).toEqual([
    [0, 2, 3],
    [1, 4, 5],
  ]);
});
