// One Parquet file of any size, of which only a row group is held at a time.

import { Arena, withArena } from "../../../wasm/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { arrayOf, type Field, FLOAT4 } from "../../types/type.ts";
import { castVector } from "../adapted.ts";
import type { WrittenCodec } from "../compress.ts";
import { FileBuffer, type RowGroupColumns } from "../file-encoder.ts";
import { ParquetEncoder } from "../parquet/write/encoder.ts";
import { rescaled, settledType } from "./decimals.ts";
import type { Output, OutputFormat } from "./format.ts";
import { rowGroups } from "./row-groups.ts";

const CODECS = new Map<string, WrittenCodec>([
  ["snappy", "snappy"],
  ["zstd", "zstd"],
  ["gzip", "gzip"],
  ["lz4", "lz4_raw"],
  ["lz4_raw", "lz4_raw"],
  ["none", "none"],
  ["uncompressed", "none"],
]);

/** How other programs expect a vector. */
const FLOAT_LIST = arrayOf(FLOAT4);

function codecNamed(name = "snappy"): WrittenCodec {
  const codec = CODECS.get(name.toLowerCase());
  if (codec !== undefined) return codec;
  throw new SqlError(SqlState.invalidParameterValue, `COPY compression "${name}" not recognized`, {
    hint: `Parquet takes: ${[...CODECS.keys()].join(", ")}.`,
  });
}

function misfit(what: string): SqlError {
  return new SqlError(SqlState.datatypeMismatch, `a value of ${what} does not fit the Parquet type of earlier rows`, {
    detail: "The first row group settles each column's type, and the scale of a numeric that declares none.",
    hint: "Cast the column to numeric(p, s) or to text.",
  });
}

function storedRows(
  { rows, vectors }: RowGroupColumns,
  fields: readonly Field[],
  stored: readonly Field[],
  arena: Arena,
): RowGroupColumns {
  const converted = stored.map(({ name, type }, at) => {
    if (fields[at].type.name === "vector")
      return flatten(castVector(vectors[at], rows, fields[at].type, type, arena), rows, arena);
    const vector = type === fields[at].type ? vectors[at] : rescaled(vectors[at], rows, type, arena);
    if (vector === undefined) throw misfit(`column "${name}"`);
    return vector;
  });
  return { rows, vectors: converted };
}

async function* parquetBytes({ fields, batches }: Output, codec: WrittenCodec): AsyncGenerator<Uint8Array> {
  const arena = new Arena();
  const buffer = new FileBuffer(arena);
  const start = (first?: RowGroupColumns): { columns: readonly Field[]; encoder: ParquetEncoder } => {
    const columns = fields.map(({ name, type }, at) => ({
      id: at + 1,
      name,
      type: type.name === "vector" ? FLOAT_LIST : first ? settledType(type, first.vectors[at], first.rows) : type,
    }));
    return { columns, encoder: new ParquetEncoder({ columns, codec }, buffer) };
  };
  try {
    let file: ReturnType<typeof start> | undefined;
    for await (const group of rowGroups(batches, fields)) {
      file ??= start(group);
      const { columns, encoder } = file;
      const added = withArena((scratch) => encoder.addRowGroup(storedRows(group, fields, columns, scratch), scratch));
      if (added === undefined) throw misfit("a column");
      yield buffer.take();
    }
    (file ?? start()).encoder.finish();
    yield buffer.take();
  } finally {
    arena.release();
  }
}

export const parquetOutput: OutputFormat = {
  name: "parquet",
  extensions: [".parquet", ".parq", ".pq"],
  options: ["compression"],
  write: (output) => output.publish(parquetBytes(output, codecNamed(output.options.get("compression")))),
};
