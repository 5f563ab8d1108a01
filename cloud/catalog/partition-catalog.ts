// Finds the zones that hold a value without looking at any zone. It serves columns that have one value in most zones.
import { valueKey } from "../../engine/plan/expr-key.ts";
import type { ColumnStatistics, Condition, FilterGroups } from "../../engine/plan/filter-groups.ts";
import type { Field, TypeName } from "../../engine/types/type.ts";
import type { Value } from "../../engine/types/value.ts";

/** Types whose equal values are identical, unlike 1.0 and 1.00, or 0 and -0. */
const KEYED_TYPES: readonly TypeName[] = [
  ...(["bool", "int2", "int4", "int8", "text", "varchar", "name", "uuid"] as const),
  ...(["date", "time", "timestamp", "timestamptz"] as const),
];

/** A longer value counts as several, since it would be part of a key in storage. */
const KEY_LENGTH_MAX = 256;

/** The key of the zones that may hold more than one value. No value has it. */
const MIXED = "*";

/** For each key, the addresses of its zones, in order. */
export type Postings = Map<string, number[]>;

/** The addresses that are stored under a column's key. */
export type LookUp = (column: number, key: string) => readonly number[];

/** Zones, by address: only these, or all but these. */
export interface Selection {
  readonly isExcept: boolean;
  readonly addresses: ReadonlySet<number>;
}

const ALL: Selection = { isExcept: true, addresses: new Set() };

function keyOfZone({ min, max, nullCount }: ColumnStatistics, rows: number): string {
  if (nullCount === rows) return valueKey(null);
  if (nullCount !== 0 || min === undefined || max === undefined) return MIXED;
  const key = valueKey(min);
  return key === valueKey(max) && key.length <= KEY_LENGTH_MAX ? key : MIXED;
}

/** Collects the postings of every column that may turn out to be a partition column. */
export class PartitionSurvey {
  /** By column. Only single values are listed, so a column that has none costs nothing. */
  private readonly candidates = new Map<number, Postings>();
  private readonly addresses: number[] = [];
  private readonly isDeclared: boolean;

  constructor(columns: readonly Field[], declared: readonly string[]) {
    const keyed = [...columns.keys()].filter((column) => KEYED_TYPES.includes(columns[column].type.name));
    const named = keyed.filter((column) => declared.includes(columns[column].name));
    this.isDeclared = named.length > 0;
    for (const column of this.isDeclared ? named : keyed) this.candidates.set(column, new Map());
  }

  add(address: number, rows: number, statistics: readonly ColumnStatistics[]): void {
    this.addresses.push(address);
    for (const [column, postings] of this.candidates) {
      const key = keyOfZone(statistics[column], rows);
      if (key !== MIXED && postings.get(key)?.push(address) === undefined) postings.set(key, [address]);
    }
  }

  /** By column: all the declared ones, or else the one that leaves the fewest zones, if that is at most half. */
  finish(): Map<number, Postings> {
    const ranked = [...this.candidates].sort(([, a], [, b]) => this.zonesLeft(a) - this.zonesLeft(b));
    const prunes = ([, postings]: [number, Postings]): boolean => this.zonesLeft(postings) <= this.addresses.length / 2;
    const chosen = this.isDeclared ? ranked : ranked.slice(0, 1).filter(prunes);
    for (const [, postings] of chosen) {
      const single = new Set([...postings.values()].flat());
      postings.set(
        MIXED,
        this.addresses.filter((address) => !single.has(address)),
      );
    }
    return new Map(chosen);
  }

  /** On average, after looking up one value. */
  private zonesLeft(postings: Postings): number {
    let single = 0;
    for (const { length } of postings.values()) single += length;
    return this.addresses.length - single + single / Math.max(postings.size, 1);
  }
}

function complement({ isExcept, addresses }: Selection): Selection {
  return { isExcept: !isExcept, addresses };
}

function intersect(a: Selection, b: Selection): Selection {
  if (a.isExcept && b.isExcept) return { isExcept: true, addresses: new Set([...a.addresses, ...b.addresses]) };
  const [listed, other] = a.isExcept ? [b, a] : [a, b];
  return { isExcept: false, addresses: new Set([...listed.addresses].filter((address) => selects(other, address))) };
}

function unite(a: Selection, b: Selection): Selection {
  return complement(intersect(complement(a), complement(b)));
}

function selectByCondition(condition: Condition, lookUp: LookUp): Selection {
  const zonesOf = (keys: readonly string[]): Set<number> =>
    new Set(keys.flatMap((key) => lookUp(condition.column, key)));
  const among = (values: readonly Value[]): Selection => ({
    isExcept: false,
    addresses: zonesOf([MIXED, ...values.map(valueKey)]),
  });
  const except = (values: readonly Value[]): Selection => ({
    isExcept: true,
    addresses: zonesOf(values.map(valueKey)),
  });
  switch (condition.op) {
    case "eq":
      return among([condition.value]);
    case "in":
      return among(condition.value.filter((value) => value !== null));
    case "is_null":
      return among([null]);
    case "neq":
      return except([condition.value, null]);
    case "not_in":
      return condition.value.length === 0 ? ALL : except([...condition.value, null]);
    case "is_not_null":
      return except([null]);
    default:
      return ALL;
  }
}

export function selects({ isExcept, addresses }: Selection, address: number): boolean {
  return addresses.has(address) !== isExcept;
}

/** The zones that may hold a matching row, as far as the catalog of `columns` can tell. */
export function selectZones(filter: FilterGroups | null, columns: readonly number[], lookUp: LookUp): Selection {
  if (filter === null) return ALL;
  const ofGroup = (group: readonly Condition[]): Selection =>
    group
      .filter(({ column }) => columns.includes(column))
      .map((condition) => selectByCondition(condition, lookUp))
      .reduce(intersect, ALL);
  return filter.map(ofGroup).reduce(unite, complement(ALL));
}
