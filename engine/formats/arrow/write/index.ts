// Writes Arrow IPC, without compression: a stream, or a file, which is a stream with a footer.
import { Arena } from "../../../../wasm/index.ts";
import { encodeUtf8 } from "../../../types/bytes.ts";
import type { Output, OutputFormat } from "../../output/format.ts";
import { rowGroups } from "../../output/row-groups.ts";
import { Header, MAGIC } from "../layout.ts";
import { addArray, type Body, fieldSpec } from "./columns.ts";
import { flatbuffer, type TableSpec, table } from "./flatbuffer.ts";

const METADATA_VERSION_5 = 4;
const CONTINUATION = -1;

function words(...values: number[]): Uint8Array {
  return new Uint8Array(Int32Array.from(values).buffer);
}

function lengthOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((sum, { length }) => sum + length, 0);
}

function message(kind: number, header: TableSpec, bodyBytes = 0): Uint8Array[] {
  const metadata = flatbuffer(table(METADATA_VERSION_5, kind, header, bodyBytes));
  return [words(CONTINUATION, metadata.length), metadata];
}

function batchMessage(rows: number, { nodes, buffers }: Body): { head: Uint8Array[]; body: Uint8Array[] } {
  const [places, body]: [number[][], Uint8Array[]] = [[], []];
  let offset = 0;
  for (const buffer of buffers) {
    const padding = new Uint8Array(-buffer.length & 7);
    places.push([offset, buffer.length]);
    body.push(buffer, padding);
    offset += buffer.length + padding.length;
  }
  return { head: message(Header.batch, table(rows, { structs: nodes }, { structs: places }), offset), body };
}

async function* pieces({ fields, batches, environment, key }: Output): AsyncGenerator<Uint8Array> {
  const isFile = !key.toLowerCase().endsWith(".arrows");
  const schema = table(
    0,
    fields.map(({ name, type }) => fieldSpec(name, type)),
  );
  const opening = [encodeUtf8(isFile ? `${MAGIC}\0\0` : ""), ...message(Header.schema, schema)];
  yield* opening;
  const blocks: number[][] = [];
  let offset = lengthOf(opening);
  for await (const { rows, vectors } of rowGroups(batches, fields)) {
    const arrays: Body = { nodes: [], buffers: [], arena: new Arena(), environment };
    try {
      for (const [at, { type }] of fields.entries()) addArray(vectors[at], rows, type, arrays);
      const { head, body } = batchMessage(rows, arrays);
      blocks.push([offset, lengthOf(head), lengthOf(body)]);
      offset += lengthOf(head) + lengthOf(body);
      yield* [...head, ...body];
    } finally {
      arrays.arena.release();
    }
  }
  yield words(CONTINUATION, 0);
  if (!isFile) return;
  const footer = flatbuffer(table(METADATA_VERSION_5, schema, { structs: [] }, { structs: blocks }));
  yield* [footer, words(footer.length), encodeUtf8(MAGIC)];
}

export const arrowOutput: OutputFormat = {
  name: "arrow",
  extensions: [".arrow", ".arrows", ".feather", ".ipc"],
  options: [],
  write: (output) => output.publish(pieces(output)),
};
