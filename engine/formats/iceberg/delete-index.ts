// Which files of deletes apply to a data file.
import { compareBytes, encodeUtf8 } from "../../types/bytes.ts";
import { asBinary } from "../members.ts";
import { Content, type Entry } from "./manifests.ts";
import type { Metadata } from "./metadata.ts";
import type { IcebergField } from "./schema.ts";

/** The columns of a file of position deletes. */
export const POSITION_FIELDS: readonly IcebergField[] = [
  { id: 2147483546, name: "file_path", type: { kind: "primitive", name: "string" } },
  { id: 2147483545, name: "pos", type: { kind: "primitive", name: "long" } },
];

const EVERYWHERE = "everywhere";

/** A decimal gains leading bytes when its precision is raised. */
function withoutPadding(bytes: Uint8Array): Uint8Array {
  let start = 0;
  while (start + 1 < bytes.length && bytes[start] === (bytes[start + 1] < 0x80 ? 0 : 0xff)) start++;
  return bytes.subarray(start);
}

function mayName({ lowerBounds, upperBounds }: Entry, path: string): boolean {
  const [lower, upper] = [lowerBounds, upperBounds].map((all) => asBinary(all?.get(POSITION_FIELDS[0].id) ?? null));
  if (lower === undefined || upper === undefined) return true;
  const bytes = encodeUtf8(path);
  return compareBytes(lower, bytes) <= 0 && compareBytes(bytes, upper) <= 0;
}

export class DeleteIndex {
  /** By the path or the partition that they are for. */
  private readonly entries = new Map<string, Entry[]>();
  private readonly specs: Metadata["specs"];
  private readonly decimalIds: ReadonlySet<number | undefined>;

  constructor(deletes: readonly Entry[], { specs, schemas }: Metadata) {
    this.specs = specs;
    const isDecimal = ({ type }: IcebergField): boolean => type.kind === "primitive" && type.name.startsWith("decimal");
    this.decimalIds = new Set([...schemas.values()].flatMap((fields) => fields.filter(isDecimal).map(({ id }) => id)));
    for (const entry of deletes) {
      const isEquality = entry.content === Content.equalityDeletes;
      const isGlobal = isEquality && specs.get(entry.specId)?.every(({ transform }) => transform === "void");
      const key = isGlobal ? EVERYWHERE : (entry.referencedPath ?? this.partitionKey(entry));
      if (this.entries.get(key)?.push(entry) === undefined) this.entries.set(key, [entry]);
    }
  }

  /** A deletion vector holds all earlier position deletes of its file, so it stands in for them. */
  deletesOf(data: Entry): Entry[] {
    if (this.entries.size === 0) return [];
    const applying = [data.path, this.partitionKey(data), EVERYWHERE]
      .flatMap((key) => this.entries.get(key) ?? [])
      .filter((entry) =>
        entry.content === Content.equalityDeletes
          ? entry.sequenceNumber > data.sequenceNumber
          : entry.sequenceNumber >= data.sequenceNumber && mayName(entry, data.path),
      );
    const hasVector = applying.some(({ blob }) => blob);
    return applying.filter(({ blob, content }) => !hasVector || blob || content === Content.equalityDeletes);
  }

  private partitionKey({ specId, partition }: Entry): string {
    const spelled = partition.map((value, at) => {
      const isDecimal = value instanceof Uint8Array && this.decimalIds.has(this.specs.get(specId)?.[at]?.sourceId);
      return value === null ? null : String(isDecimal ? withoutPadding(value) : value);
    });
    return JSON.stringify([specId, spelled]);
  }
}
