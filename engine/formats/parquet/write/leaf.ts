// From a column of a row group to the levels and physical values of its one leaf.
import { type Arena, kernels, Lane, memory } from "../../../../wasm/index.ts";
import { resize } from "../../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../../columnar/values.ts";
import { bitAt, flatVector } from "../../../columnar/vector.ts";
import { arrayOf, INT4, type SqlType } from "../../../types/type.ts";
import type { SqlArray, Value } from "../../../types/value.ts";
import { type Coded, type ColumnSurvey, codeValues, surveyColumn, type Values } from "../../column-survey.ts";
import type { Reading } from "../../written.ts";
import { type Mapping, mappingOf, textMapping } from "./mapping.ts";

/** How a column is stored throughout a file. */
export interface Layout {
  readonly mapping: Mapping;
  /** An optional list of optional elements, which have the mapping. */
  readonly isList: boolean;
}

export interface LeafContents {
  /** Levels are i32. */
  readonly definitions: Values;
  readonly repetitions?: Values;
  /** The dictionary's entries if there are codes, and otherwise every value that is not NULL. */
  readonly values: Values;
  readonly codes?: Values;
}

/** The definition levels of a list's entries. */
export const ListLevel = { nullList: 0, emptyList: 1, nullElement: 2, element: 3 } as const;

/** Numbers get a dictionary if each distinct one has this many rows. */
const REPEATS_MIN = 3;

/** A list is read back as an array, so its elements must come back with the bytes that they have in one. */
function suitsLists({ readAs }: Mapping): boolean {
  return readAs === undefined || (readAs.sameForm && readAs.type.name !== "int8");
}

/** The layouts to try, in order. The last holds any value. */
export function layoutsOf(type: SqlType): Layout[] {
  const isList = type.name === "array";
  const mapping = mappingOf(isList ? type.element : type);
  const asText = { mapping: textMapping(type), isList: false };
  return isList && (type.alias !== undefined || !suitsLists(mapping)) ? [asText] : [{ mapping, isList }, asText];
}

export function readingOf({ mapping: { readAs }, isList }: Layout): Reading | undefined {
  return readAs && isList ? { ...readAs, type: arrayOf(readAs.type) } : readAs;
}

function physicalValues(
  { values, coded: strings }: ColumnSurvey,
  mapping: Mapping,
  arena: Arena,
): Pick<LeafContents, "values" | "codes"> | undefined {
  const { lane } = values.vector;
  if (values.count === 0) return { values };
  const isNumber = lane !== Lane.bit && lane !== Lane.bytes;
  const coded: Coded | undefined = isNumber
    ? codeValues(values, Math.ceil(values.count / REPEATS_MIN), arena)
    : strings;
  const source = coded?.entries ?? values;
  const vector = mapping.convert(source, arena);
  return vector && { values: { vector, count: source.count }, codes: coded?.codes };
}

function flatLevels({ validity, rows }: ColumnSurvey, arena: Arena): Values {
  const data = arena.lane(Lane.i8, rows);
  if (validity === 0) memory.u8.fill(1, data, data + rows);
  else kernels.bitsToIntegers(validity, rows, data);
  return { vector: resize(flatVector(Lane.i8, data), Lane.i32, rows, arena), count: rows };
}

function isPlainList({ dimensions }: SqlArray): boolean {
  return dimensions.length <= 1 && dimensions.every(({ lowerBound }) => lowerBound === 1);
}

function listContents(
  survey: ColumnSurvey,
  element: SqlType,
  mapping: Mapping,
  arena: Arena,
): LeafContents | undefined {
  const arrays = readValues(survey.values.vector, survey.type, survey.values.count) as SqlArray[];
  if (!arrays.every(isPlainList)) return undefined;
  const [definitions, repetitions]: number[][] = [[], []];
  const present: Value[] = [];
  for (let row = 0, next = 0; row < survey.rows; row++) {
    const elements = survey.validity === 0 || bitAt(survey.validity, row) ? arrays[next++].elements : undefined;
    if (!elements?.length) {
      definitions.push(elements ? ListLevel.emptyList : ListLevel.nullList);
      repetitions.push(0);
    }
    for (const [index, value] of elements?.entries() ?? []) {
      definitions.push(value === null ? ListLevel.nullElement : ListLevel.element);
      repetitions.push(Number(index > 0));
      if (value !== null) present.push(value);
    }
  }
  const levels = (all: readonly number[]): Values => {
    return { vector: resize(vectorOf(all, INT4, arena), Lane.i32, all.length, arena), count: all.length };
  };
  const elements = surveyColumn(vectorOf(present, element, arena), present.length, element, arena);
  const physical = physicalValues(elements, mapping, arena);
  return physical && { ...physical, definitions: levels(definitions), repetitions: levels(repetitions) };
}

/** Undefined if the layout cannot hold one of the values. */
export function leafContents(survey: ColumnSurvey, layout: Layout, arena: Arena): LeafContents | undefined {
  const { type } = survey;
  if (layout.isList && type.name === "array") return listContents(survey, type.element, layout.mapping, arena);
  const physical = physicalValues(survey, layout.mapping, arena);
  return physical && { ...physical, definitions: flatLevels(survey, arena) };
}
