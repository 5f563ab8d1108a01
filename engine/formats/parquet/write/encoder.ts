// Writes standard Parquet: docs/parquet.md has the types. Field numbers are those of parquet.thrift.
import { type Arena, kernels, memory, withArena } from "../../../../wasm/index.ts";
import type { PlainVector } from "../../../columnar/vector.ts";
import type { ColumnStatistics } from "../../../plan/filter-groups.ts";
import { encodeUtf8 } from "../../../types/bytes.ts";
import { surveyColumn } from "../../column-survey.ts";
import type { WrittenCodec } from "../../compress.ts";
import type { FileBuffer, FileEncoder, RowGroupColumns } from "../../file-encoder.ts";
import type { Reading, StoredColumn, WriteTarget } from "../../written.ts";
import { type EncodedChunk, encodeChunk, physicalTypeOf } from "./chunk.ts";
import { type Layout, layoutsOf, leafContents, readingOf } from "./leaf.ts";
import { annotated } from "./mapping.ts";
import { serialize, type ThriftFields } from "./thrift.ts";

const MAGIC = encodeUtf8("PAR1");
const Repetition = { optional: 1, repeated: 2 } as const;
const LIST_PATH = ["list", "element"];

function schemaElements({ id, name }: StoredColumn, { mapping, isList }: Layout): ThriftFields[] {
  const leaf = { 1: physicalTypeOf(mapping), 2: mapping.width, 3: Repetition.optional, ...mapping.annotation };
  if (!isList) return [{ ...leaf, 4: name, 9: id }];
  return [
    { 3: Repetition.optional, 4: name, 5: 1, 9: id, ...annotated("LIST", { 3: {} }) },
    { 3: Repetition.repeated, 4: LIST_PATH[0], 5: 1 },
    { ...leaf, 4: LIST_PATH[1] },
  ];
}

interface EncodedColumn {
  readonly chunk: EncodedChunk;
  readonly statistics: ColumnStatistics;
}

export class ParquetEncoder implements FileEncoder {
  private readonly columns: readonly StoredColumn[];
  private readonly codec: WrittenCodec;
  private readonly buffer: FileBuffer;
  /** For each column, those that it may have. The first row group leaves one. */
  private readonly layouts: Layout[][];
  private readonly rowGroups: ThriftFields[] = [];
  private rows = 0;

  constructor({ columns, codec = "snappy" }: Pick<WriteTarget, "columns" | "codec">, buffer: FileBuffer) {
    this.columns = columns;
    this.codec = codec;
    this.buffer = buffer;
    this.layouts = columns.map(({ type }) => layoutsOf(type));
    buffer.append(MAGIC);
  }

  addRowGroup({ rows, vectors }: RowGroupColumns, arena: Arena): ColumnStatistics[] | undefined {
    const encoded: EncodedColumn[] = [];
    for (const column of this.columns.keys()) {
      const each = withArena((scratch) => this.encodeColumn(column, vectors[column], rows, arena, scratch), arena);
      if (each === undefined) return undefined;
      encoded.push(each);
    }
    const start = this.buffer.length;
    const chunks = encoded.map(({ chunk }, column) =>
      chunk.appendTo(this.buffer, [this.columns[column].name, ...(this.layouts[column][0].isList ? LIST_PATH : [])]),
    );
    const uncompressedBytes = encoded.reduce((sum, { chunk }) => sum + chunk.uncompressedBytes, 0);
    const [offset, storedBytes] = [BigInt(start), BigInt(this.buffer.length - start)];
    this.rowGroups.push({ 1: chunks, 2: BigInt(uncompressedBytes), 3: BigInt(rows), 5: offset, 6: storedBytes });
    this.rows += rows;
    return encoded.map(({ statistics }) => statistics);
  }

  readAs(column: number): Reading | undefined {
    return readingOf(this.layouts[column][0]);
  }

  finish(): number {
    const { columns, buffer } = this;
    const elements = columns.flatMap((column, at) => schemaElements(column, this.layouts[at][0]));
    const footer = serialize({
      1: 2,
      2: [{ 4: "schema", 5: columns.length }, ...elements],
      3: BigInt(this.rows),
      4: this.rowGroups,
      6: "colonnade",
      // Bounds are in the order of each column's type.
      7: columns.map(() => ({ 1: {} })),
    });
    const checksum = kernels.nativeChecksum(buffer.append(footer), footer.length);
    memory.view.setUint32(buffer.extend(4), footer.length, true);
    buffer.append(MAGIC);
    return checksum;
  }

  private encodeColumn(
    column: number,
    vector: PlainVector,
    rows: number,
    arena: Arena,
    scratch: Arena,
  ): EncodedColumn | undefined {
    const survey = surveyColumn(vector, rows, this.columns[column].type, scratch);
    for (const layout of this.layouts[column]) {
      const contents = leafContents(survey, layout, scratch);
      if (contents === undefined) continue;
      this.layouts[column] = [layout];
      const chunk = encodeChunk(contents, layout.mapping, this.codec, arena, scratch);
      return { chunk, statistics: survey.statistics };
    }
    return undefined;
  }
}
