// What can be done to a table's partitions. All but conversion is part of the transaction.
import { Arena } from "../../../wasm/index.ts";
import { decodeFrames } from "../../columnar/qmcb/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { numberReader, valueReader } from "../../columnar/values.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { compareValues } from "../../types/registry.ts";
import type { Value } from "../../types/value.ts";
import type { TableAccess } from "./access.ts";
import { conversion, isSettled } from "./compaction.ts";
import { withDeleted } from "./draft.ts";
import { type ParquetOptions, positionOf, type TableLayout } from "./layout.ts";
import { anew, bytesOf, DeletionsBuilder, isFile, liveRows, type NewFile, type Part, sumOf } from "./part.ts";
import { type Partition, partitioningOf, partitionName, partitionValue, stretchesOf } from "./partitioning.ts";
import { forEachRun, joinRowLists, RowListBuilder } from "./row-list.ts";
import { Rows } from "./rows.ts";
import { allFragments, rewriteParts, runOn, scanOf, sorted } from "./tasks.ts";
import { timeSpanOf } from "./time-order.ts";

export interface PartitionSummary {
  readonly name: string;
  /** Its first instant, or the value that its rows share. */
  readonly start: Value;
  readonly rows: number;
  readonly bytes: number;
  /** Null without a designated timestamp. */
  readonly minTimestamp: Value;
  readonly maxTimestamp: Value;
  readonly parquetBytes: number;
  /** Whether its files are Parquet. Late rows are native for a moment, until they are merged in. */
  readonly isParquet: boolean;
  readonly detached: boolean;
}

/** The rows that one part has in one partition. */
interface Share {
  readonly partition: Partition;
  readonly part: Part;
  readonly ids: RowListBuilder;
  rows: number;
  min: Value;
  max: Value;
}

function wholeShare(part: Part & NewFile, layout: TableLayout): Share {
  const ids = new RowListBuilder();
  ids.add(part.first, part.rows);
  const { min = null, max = null } = layout.timestamp === undefined ? {} : timeSpanOf(part, layout);
  const partition = layout.partitionBy ? (part.file.partition ?? null) : null;
  return { partition, part, ids, rows: liveRows(part), min, max };
}

/** Reads the deciding columns of parts whose descriptions do not tell. */
async function scannedShares(parts: readonly Part[], layout: TableLayout, access: TableAccess): Promise<Share[]> {
  const partitioning = partitioningOf(layout);
  const idPosition = layout.columns.length;
  const time = layout.timestamp === undefined ? undefined : positionOf(layout, layout.timestamp);
  const scan = scanOf(layout, [partitioning?.position ?? time ?? idPosition, time ?? idPosition, idPosition]);
  const rows = new Rows(
    parts.toSorted((a, b) => a.first - b.first),
    0,
  );
  const shares = new Map<Partition, Map<Part, Share>>();
  const frames = runOn(sorted(scan, [0, 1]), allFragments(parts, layout), access.transaction.ledger.tools);
  const arena = new Arena();
  try {
    for await (const batch of decodeFrames(frames, arena)) {
      arena.reset();
      const timeAt = time === undefined ? () => null : valueReader(batch.column(1), scan.columns[1].type);
      const idAt = numberReader(flatten(batch.column(2), batch.rows, arena));
      for (const { partition, start, rows: count } of stretchesOf(
        batch,
        partitioning && { ...partitioning, position: 0 },
      )) {
        const byPart = shares.get(partition) ?? new Map<Part, Share>();
        shares.set(partition, byPart);
        const lastRows = new Map<Share, number>();
        for (let row = start; row < start + count; row++) {
          const part = rows.partOf(idAt(row)) as Part;
          const share = byPart.get(part) ?? {
            partition,
            part,
            ids: new RowListBuilder(),
            rows: 0,
            min: timeAt(row),
            max: null,
          };
          if (share.rows++ === 0) byPart.set(part, share);
          share.ids.add(idAt(row));
          lastRows.set(share, row);
        }
        for (const [share, row] of lastRows) share.max = timeAt(row);
      }
    }
  } finally {
    arena.release();
  }
  return [...shares.values()].flatMap((byPart) => [...byPart.values()]);
}

async function sharesOf(
  parts: readonly Part[],
  layout: TableLayout,
  access: TableAccess,
): Promise<Map<string, Share[]>> {
  // The bounds in a file's description take in its deleted rows.
  const isDescribed = (part: Part): part is Part & NewFile =>
    isSettled(part, layout) && (part.deleted === undefined || layout.timestamp === undefined);
  const others = parts.filter((part) => !isDescribed(part));
  const shares = [
    ...parts.filter(isDescribed).map((part) => wholeShare(part, layout)),
    ...(others.length === 0 ? [] : await scannedShares(others, layout, access)),
  ];
  const partitioning = partitioningOf(layout);
  const byName = new Map<string, Share[]>();
  for (const share of shares) {
    const name = partitionName(share.partition, partitioning);
    byName.set(name, [...(byName.get(name) ?? []), share]);
  }
  return byName;
}

function detachedFiles({ transaction }: TableAccess, id: string): readonly NewFile[] {
  const { detached, base } = transaction.changeOf(id);
  return detached ?? base?.detached ?? [];
}

function summarize(name: string, shares: readonly Share[], layout: TableLayout, detached: boolean): PartitionSummary {
  const bytesIn = (some: readonly Share[]): number =>
    Math.round(sumOf(some, ({ part, rows }) => (bytesOf(part) * rows) / liveRows(part)));
  const parquetBytes = bytesIn(shares.filter(({ part }) => isFile(part) && part.file.format === "parquet"));
  const instants = shares.flatMap(({ min, max }) => [min, max]).filter((value) => typeof value === "bigint");
  instants.sort((a, b) => Number(a > b) - Number(a < b));
  return {
    name,
    start: partitionValue(shares[0].partition, partitioningOf(layout)),
    rows: sumOf(shares, ({ rows }) => rows),
    bytes: bytesIn(shares),
    minTimestamp: instants.at(0) ?? null,
    maxTimestamp: instants.at(-1) ?? null,
    parquetBytes,
    isParquet: parquetBytes > 0,
    detached,
  };
}

/** Those that have rows, in order, and then the detached ones. */
export async function listPartitions(access: TableAccess, id: string): Promise<PartitionSummary[]> {
  const { layout, parts } = access.view(id);
  const type = partitioningOf(layout)?.type;
  const order = ({ start: a }: PartitionSummary, { start: b }: PartitionSummary): number =>
    a === null || b === null || type === undefined
      ? Number(a === null) - Number(b === null)
      : compareValues(a, b, type);
  const list = async (some: readonly Part[], detached: boolean): Promise<PartitionSummary[]> =>
    Array.from(await sharesOf(some, layout, access), ([name, shares]) =>
      summarize(name, shares, layout, detached),
    ).sort(order);
  return [...(await list(parts, false)), ...(await list(Rows.NONE.with(detachedFiles(access, id)).parts, true))];
}

function partitionError(code: SqlState, name: string, layout: TableLayout, fault: string): SqlError {
  return new SqlError(code, `partition "${name}" of table "${layout.name}" ${fault}`);
}

async function namedShares(access: TableAccess, id: string, names: readonly string[]): Promise<Share[]> {
  const { layout, parts } = access.view(id);
  const byName = await sharesOf(parts, layout, access);
  return [...new Set(names)].flatMap((name) => {
    const shares = byName.get(name);
    if (shares === undefined) throw partitionError(SqlState.undefinedObject, name, layout, "does not exist");
    return shares;
  });
}

function remove(access: TableAccess, id: string, shares: readonly Share[], exclusive: boolean): void {
  const { transaction } = access;
  const rows = new Rows(
    [...new Set(shares.map(({ part }) => part))].sort((a, b) => a.first - b.first),
    0,
  );
  const all = joinRowLists(shares.map(({ ids }) => rows.findAll(ids.finish())));
  transaction.put(id, withDeleted(transaction.changeOf(id), all, exclusive));
}

export async function dropPartitions(access: TableAccess, id: string, names: readonly string[]): Promise<void> {
  remove(access, id, await namedShares(access, id, names), false);
}

function nameOf({ file }: NewFile, layout: TableLayout): string {
  return partitionName(file.partition ?? null, partitioningOf(layout));
}

/** The share's part without its other rows. */
function only({ part, ids }: Share): Part {
  const kept = new DeletionsBuilder({ rows: part.rows });
  forEachRun(ids.finish(), (first, count) => kept.add(first - part.first, count));
  return { ...part, deleted: { bits: kept.bits.map((byte) => ~byte), count: part.rows - kept.count } };
}

/** Takes the rows out of the table, and keeps them in files of their own. */
export async function detachPartitions(access: TableAccess, id: string, names: readonly string[]): Promise<void> {
  const layout = access.layout(id);
  const detached = [...detachedFiles(access, id)];
  const taken = detached.find((part) => names.includes(nameOf(part, layout)));
  if (taken) throw partitionError(SqlState.duplicateObject, nameOf(taken, layout), layout, "is already detached");
  const shares = await namedShares(access, id, names);
  const target = { format: "native", prefix: await access.fileFolder(id) } as const;
  for (const partition of new Set(shares.map((share) => share.partition))) {
    const own = shares.filter((share) => share.partition === partition);
    const settled = own.map(({ part }) => part).filter((part) => isSettled(part, layout));
    const loose = own.filter(({ part }) => !isSettled(part, layout)).map(only);
    const written =
      loose.length === 0 ? [] : (await rewriteParts(loose, layout, target, access.transaction.ledger.tools)).files;
    detached.push(...settled.map(anew), ...written.map((file) => ({ file, rows: file.rows, arranged: true })));
  }
  remove(access, id, shares, true);
  access.transaction.put(id, { ...access.transaction.changeOf(id), detached });
}

export async function attachPartitions(access: TableAccess, id: string, names: readonly string[]): Promise<void> {
  const { layout, parts } = access.view(id);
  const files = detachedFiles(access, id);
  const present = await sharesOf(parts, layout, access);
  for (const name of names) {
    if (present.has(name)) throw partitionError(SqlState.duplicateObject, name, layout, "already exists");
    if (files.some((part) => nameOf(part, layout) === name)) continue;
    throw partitionError(SqlState.undefinedObject, name, layout, "is not detached");
  }
  const isNamed = (part: NewFile): boolean => names.includes(nameOf(part, layout));
  access.add(id, files.filter(isNamed).map(anew));
  access.transaction.put(id, { ...access.transaction.changeOf(id), detached: files.filter((part) => !isNamed(part)) });
  await access.settle(id, { dedup: false });
}

/** Resolves when the conversion is done. No query can tell, so a rollback leaves it done. */
export async function convertPartitions(
  access: TableAccess,
  id: string,
  names: readonly string[],
  { format, codec, place }: ParquetOptions & { readonly format: "native" | "parquet" },
): Promise<void> {
  const { parquet: defaults } = access.layout(id);
  const partitions = [...new Set((await namedShares(access, id, names)).map(({ partition }) => partition))];
  const parquet =
    format === "native" ? undefined : { codec: codec ?? defaults?.codec, place: place ?? defaults?.place };
  await access.rewriteAdded(
    id,
    conversion(partitions, parquet, () => true),
  );
  await (await access.maintenance())?.convert(id, partitions, parquet);
}
