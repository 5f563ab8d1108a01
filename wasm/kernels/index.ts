import type { AggregateKernels } from "./aggregate.ts";
import type { ArithmeticKernels } from "./arithmetic.ts";
import type { CompareKernels } from "./compare.ts";
import type { CompressKernels } from "./compress.ts";
import type { CompressionKernels } from "./compression.ts";
import type { ConvertKernels } from "./convert.ts";
import type { CopyKernels } from "./copy.ts";
import type { CsvKernels } from "./csv.ts";
import type { DigestKernels } from "./digest.ts";
import type { ElementaryKernels } from "./elementary.ts";
import type { FieldsKernels } from "./fields.ts";
import type { FrameKernels } from "./frame.ts";
import type { HashKernels } from "./hash.ts";
import type { IvfpqKernels } from "./ivfpq.ts";
import type { JoinKernels } from "./join.ts";
import type { JsonKernels } from "./json.ts";
import type { LanceKernels } from "./lance.ts";
import type { LikeKernels } from "./like.ts";
import type { MaskKernels } from "./mask.ts";
import type { MoveKernels } from "./move.ts";
import type { NativeKernels } from "./native.ts";
import type { NearestKernels } from "./nearest.ts";
import type { NumericKernels } from "./numeric.ts";
import type { PagesKernels } from "./pages.ts";
import type { ParquetKernels } from "./parquet.ts";
import type { PartitionKernels } from "./partition.ts";
import type { RecordsKernels } from "./records.ts";
import type { RowsKernels } from "./rows.ts";
import type { SortKernels } from "./sort.ts";
import type { StatisticsKernels } from "./statistics.ts";
import type { SurveyKernels } from "./survey.ts";
import type { TextKernels } from "./text.ts";
import type { TimeKernels } from "./time.ts";
import type { UnpackKernels } from "./unpack.ts";
import type { VectorsKernels } from "./vectors.ts";
import type { WindowKernels } from "./window.ts";

/** Every export of the module: one interface for each file in src/kernels. */
export type Kernels = AggregateKernels &
  ArithmeticKernels &
  CompareKernels &
  CompressKernels &
  CompressionKernels &
  ConvertKernels &
  CopyKernels &
  CsvKernels &
  DigestKernels &
  ElementaryKernels &
  FieldsKernels &
  FrameKernels &
  HashKernels &
  IvfpqKernels &
  JoinKernels &
  JsonKernels &
  LanceKernels &
  LikeKernels &
  MaskKernels &
  MoveKernels &
  NativeKernels &
  NearestKernels &
  NumericKernels &
  PagesKernels &
  ParquetKernels &
  PartitionKernels &
  RecordsKernels &
  RowsKernels &
  SortKernels &
  StatisticsKernels &
  SurveyKernels &
  TextKernels &
  TimeKernels &
  UnpackKernels &
  VectorsKernels &
  WindowKernels;
