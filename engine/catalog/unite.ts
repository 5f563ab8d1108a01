// Gives like files one list of columns.
import { adaptFile } from "../formats/adapted.ts";
import type { OpenedFile } from "../formats/format.ts";
import { modifierOf } from "../types/registry.ts";
import { arrayOf, type Field, FLOAT8, type SqlType, sameType, TEXT, type TypeName } from "../types/type.ts";

/** Each type holds every value of those before it. */
const WIDENINGS: readonly (readonly TypeName[])[] = [
  ["int2", "int4", "int8", "numeric"],
  ["date", "timestamp"],
];

const NUMBERS: readonly TypeName[] = [...WIDENINGS[0], "float4", "float8"];

function identical(a: SqlType, b: SqlType): boolean {
  return sameType(a, b) && modifierOf(a) === modifierOf(b);
}

/** A type for the values of both. Text is the last resort, since it loses none. */
export function widerType(a: SqlType, b: SqlType): SqlType {
  if (identical(a, b)) return a;
  if (a.name === "array" && b.name === "array") return arrayOf(widerType(a.element, b.element));
  if (a.name === "array" || a.name === "record" || b.name === "array" || b.name === "record") return TEXT;
  if (a.name === b.name) return { name: a.name };
  const chain = WIDENINGS.find((names) => names.includes(a.name) && names.includes(b.name));
  if (chain !== undefined) return { name: chain.indexOf(a.name) > chain.indexOf(b.name) ? a.name : b.name };
  return NUMBERS.includes(a.name) && NUMBERS.includes(b.name) ? FLOAT8 : TEXT;
}

/** A file without a value in the column has no say: writers give such a column any type. */
function columnType(files: readonly OpenedFile[], name: string): SqlType {
  const claims = files.flatMap((file) => {
    const position = file.columns.findIndex((column) => column.name === name);
    if (position < 0) return [];
    return { type: file.columns[position].type, isEmpty: file.statistics(position).nullCount === file.estimatedRows };
  });
  const filled = claims.filter(({ isEmpty }) => !isEmpty);
  return (filled.length > 0 ? filled : claims).map(({ type }) => type).reduce(widerType);
}

function sameColumns(a: readonly Field[], b: readonly Field[]): boolean {
  return (
    a.length === b.length &&
    a.every(({ name, type }, position) => name === b[position].name && identical(type, b[position].type))
  );
}

/** Every column of any of the files, in the order in which they first appear. */
export function unitedColumns(files: readonly OpenedFile[]): Field[] {
  if (files.every((file) => sameColumns(file.columns, files[0].columns))) return [...(files[0]?.columns ?? [])];
  const names = new Set(files.flatMap(({ columns }) => columns.map(({ name }) => name)));
  return Array.from(names, (name) => ({ name, type: columnType(files, name) }));
}

/** Returns the files with equal columns, matched by name. A column that a file lacks is NULL there. */
export function uniteFiles(files: readonly OpenedFile[]): readonly OpenedFile[] {
  if (files.every((file) => sameColumns(file.columns, files[0].columns))) return files;
  const columns = unitedColumns(files);
  return files.map((file) => adaptFile(file, columns));
}
