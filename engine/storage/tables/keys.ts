// Unique keys and DEDUP: what follows when a new row has the key of an older one.
import { valueReader } from "../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT, type Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { formatValue } from "../../types/registry.ts";
import type { Value } from "../../types/value.ts";
import { KeySearch, type SearchTools } from "./key-search.ts";
import { type LayoutKey, positionOf, type TableLayout } from "./layout.ts";
import { isDeleted, type Part } from "./part.ts";
import { buildRowList, type RowList } from "./row-list.ts";

/** Which rows to compare with which. */
export interface Comparison {
  readonly layout: TableLayout;
  /** All of the table's, in the order of their ids. */
  readonly parts: readonly Part[];
  /** The new rows are those from this id on. */
  readonly from: number;
  /** The parts to compare them with. */
  readonly among: readonly Part[];
}

export interface Duplicate {
  readonly key: LayoutKey;
  readonly id: number;
  readonly values: readonly Value[];
}

/** Such as `(a, b)=(1, x)`. */
export function spellKey({ key, values }: Duplicate, layout: TableLayout, environment = DEFAULT_ENVIRONMENT): string {
  const columns = key.columns.map((id) => layout.columns[positionOf(layout, id)]);
  const texts = values.map((value, at) =>
    value === null ? "null" : formatValue(value, columns[at].type, environment),
  );
  return `(${columns.map(({ name }) => name).join(", ")})=(${texts.join(", ")})`;
}

export class DuplicateKey extends SqlError {
  /** Its place among the rows that were checked. */
  readonly row: number;

  constructor(duplicate: Duplicate, { layout, from }: Comparison, environment?: Environment) {
    super(SqlState.uniqueViolation, `duplicate key value violates unique constraint "${duplicate.key.name}"`, {
      detail: `Key ${spellKey(duplicate, layout, environment)} already exists.`,
      schema: layout.schema,
      table: layout.name,
      constraint: duplicate.key.name,
    });
    this.row = duplicate.id - from;
  }
}

function newParts({ parts, from }: Comparison): Part[] {
  return parts.slice(parts.findLastIndex(({ first, rows }) => first + rows <= from) + 1);
}

/** Each part that has new rows and may share a key with an older one, with the parts where that one may be. */
function contests(search: KeySearch, comparison: Comparison): [part: Part, rivals: Part[]][] {
  return newParts(comparison).flatMap((part) => {
    const older = comparison.among.filter(({ first }) => first <= part.first);
    const rivals = search.rivalsOf(part, older);
    return rivals.length === 0 ? [] : [[part, rivals]];
  });
}

/** The first new row that has the key of a row before it. */
export async function firstDuplicate(
  key: LayoutKey,
  comparison: Comparison,
  tools: SearchTools,
): Promise<Duplicate | undefined> {
  const search = new KeySearch(comparison.layout, key, comparison.parts, tools);
  for (const [part, rivals] of contests(search, comparison)) {
    let found: Duplicate | undefined;
    for await (const { batch, firstId } of search.keysOf(part, comparison.from)) {
      let least = Infinity;
      await search.match({ batch, firstId }, rivals, (row, id) => {
        if (row >= least || isDeleted(part, firstId + row - part.first)) return false;
        if (id < firstId + row) least = row;
        return row < least;
      });
      if (least === Infinity) continue;
      const values = search.types.map((type, at) => valueReader(batch.column(at), type)(least));
      found = { key, id: firstId + least, values };
    }
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Raises the violation that checking one row at a time would meet first. */
export async function enforceKeys(
  comparison: Comparison,
  tools: SearchTools,
  environment?: Environment,
): Promise<void> {
  let first: Duplicate | undefined;
  for (const key of comparison.layout.keys) {
    const duplicate = await firstDuplicate(key, comparison, tools);
    if (duplicate !== undefined && duplicate.id < (first?.id ?? Infinity)) first = duplicate;
  }
  if (first !== undefined) throw new DuplicateKey(first, comparison, environment);
}

/** The rows that a later, new row replaces. */
export async function replacedRows(comparison: Comparison, tools: SearchTools): Promise<RowList> {
  const { layout, parts, from } = comparison;
  const search = new KeySearch(layout, { columns: layout.dedup ?? [], nullsDistinct: false }, parts, tools);
  const replaced: number[] = [];
  // A replaced row need not look for others: its successor has, which keeps many rows of one key from costing a square.
  const end = parts.length === 0 ? from : parts[parts.length - 1].first + parts[parts.length - 1].rows;
  const isReplaced = new Uint8Array(Math.max(0, end - from));
  for (const [part, rivals] of contests(search, comparison).reverse()) {
    for await (const { batch, firstId } of search.keysOf(part, from)) {
      await search.match({ batch, firstId }, rivals, (row, id) => {
        if (isReplaced[firstId + row - from] || isDeleted(part, firstId + row - part.first)) return false;
        if (id >= firstId + row) return true;
        if (id >= from) isReplaced[id - from] = 1;
        replaced.push(id);
        return true;
      });
    }
  }
  return buildRowList((list) => {
    for (const id of Float64Array.from(replaced).sort()) list.add(id);
  });
}
