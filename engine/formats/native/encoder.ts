import { type Arena, kernels, memory, withArena } from "../../../wasm/index.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { type ColumnSurvey, surveyColumn } from "../column-survey.ts";
import type { FileBuffer, FileEncoder, RowGroupColumns } from "../file-encoder.ts";
import { encodeStatistics, type StoredColumn } from "../written.ts";
import { blob, type Encoded, encodeValues, joined } from "./encode-values.ts";
import {
  FORMAT_VERSION,
  type FooterContents,
  MAGIC,
  SEGMENT_HEADER_BYTES,
  type SegmentEntry,
  TRAILER_BYTES,
} from "./layout.ts";

function encodeSegment({ rows, validity, values, coded }: ColumnSurvey, arena: Arena): Encoded {
  if (values.count === 0) return joined();
  const { lane, scale, min, max } = values.vector;
  const header: Encoded = {
    bytes: SEGMENT_HEADER_BYTES,
    write(to) {
      memory.u8.set([lane, scale], to);
      memory.view.setFloat64(to + 2, min, true);
      memory.view.setFloat64(to + 10, max, true);
    },
  };
  const bitmap = validity === 0 ? joined() : blob({ address: validity, length: Math.ceil(rows / 8) }, arena);
  return joined(header, bitmap, encodeValues(values, coded, arena));
}

export class NativeEncoder implements FileEncoder {
  private readonly columns: readonly StoredColumn[];
  private readonly buffer: FileBuffer;
  private readonly rowGroups: FooterContents["rowGroups"][number][] = [];

  constructor(columns: readonly StoredColumn[], buffer: FileBuffer) {
    this.columns = columns.map(({ id, name, type }) => ({ id, name, type }));
    this.buffer = buffer;
  }

  addRowGroup({ rows, vectors }: RowGroupColumns, scratch: Arena): ColumnStatistics[] {
    const segments: SegmentEntry[] = [];
    this.rowGroups.push({ rows, segments });
    return this.columns.map(({ type }, column) =>
      withArena((arena) => {
        const survey = surveyColumn(vectors[column], rows, type, arena);
        segments.push(this.addSegment(survey, arena));
        return survey.statistics;
      }, scratch),
    );
  }

  finish(): undefined {
    const { columns, rowGroups, buffer } = this;
    const footer = encodeUtf8(JSON.stringify({ version: FORMAT_VERSION, columns, rowGroups } satisfies FooterContents));
    const checksum = kernels.nativeChecksum(buffer.append(footer), footer.length);
    memory.i32.set([footer.length, checksum, MAGIC], buffer.extend(TRAILER_BYTES) / 4);
  }

  private addSegment(survey: ColumnSurvey, arena: Arena): SegmentEntry {
    const { bytes, write } = encodeSegment(survey, arena);
    const address = this.buffer.extend(bytes);
    write(address);
    return {
      ...encodeStatistics(survey.statistics, survey.type),
      nullCount: survey.rows - survey.values.count,
      bytes,
      checksum: kernels.nativeChecksum(address, bytes),
    };
  }
}
