// What a user can say about a file in place of what would be detected. The names are DuckDB's.
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { findType } from "../../types/registry.ts";
import { numericType, type SqlType } from "../../types/type.ts";
import type { FormatOptions, OptionValue } from "../format.ts";

export type DecimalMark = "." | ",";
export type DateOrder = "day" | "month" | "year";

export interface CsvOptions {
  readonly delimiter?: string;
  /** Empty if nothing is quoted. */
  readonly quote?: string;
  readonly escape?: string;
  readonly header?: boolean;
  /** Lines before the header, or before the first row. */
  readonly skip?: number;
  readonly encoding?: string;
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly timestampOrder?: DateOrder;
  readonly nulls?: readonly string[];
  readonly allText?: boolean;
  readonly names?: readonly string[];
  /** Each for the column of that name, or at that position. */
  readonly types?: readonly (readonly [column: string | number, type: SqlType])[];
}

/** Names in SQL that are not those of the catalog. */
const TYPE_ALIASES = new Map(
  Object.entries({
    bool: ["boolean"],
    int2: ["smallint", "tinyint"],
    int4: ["int", "integer"],
    int8: ["bigint"],
    float4: ["real"],
    float8: ["double", "double precision", "float"],
    numeric: ["decimal", "hugeint"],
    text: ["varchar", "string", "character varying"],
    timestamp: ["datetime", "timestamp without time zone"],
    timestamptz: ["timestamp with time zone"],
  }).flatMap(([name, aliases]) => aliases.map((alias) => [alias, name])),
);

function invalid(message: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message, { hint });
}

class Option {
  private readonly name: string;
  private readonly value: OptionValue;

  constructor(name: string, value: OptionValue) {
    this.name = name;
    this.value = value;
  }

  mustBe(what: string): never {
    throw invalid(`CSV option "${this.name}" must be ${what}`);
  }

  text(): string {
    return typeof this.value === "object" ? this.mustBe("a single value") : String(this.value);
  }

  flag(): boolean {
    if (/^(t|true|on|yes|1)$/i.test(this.text())) return true;
    return /^(f|false|off|no|0)$/i.test(this.text()) ? false : this.mustBe("true or false");
  }

  count(): number {
    return /^\d{1,9}$/.test(this.text()) ? Number(this.text()) : this.mustBe("a whole number, and not negative");
  }

  character({ orNone = false } = {}): string {
    const text = this.text().replace(/^\\t$/, "\t");
    const fits = text.length === 1 && text < "\x80" && !"\0\r\n".includes(text);
    return fits || (orNone && text === "") ? text : this.mustBe("one ASCII character other than a line break");
  }

  oneOf(choices: readonly string[]): string {
    return choices.includes(this.text()) ? this.text() : this.mustBe(`one of "${choices.join('", "')}"`);
  }

  list(): readonly string[] {
    return Array.isArray(this.value) ? this.value : [this.text()];
  }

  encoding(): string {
    const label = this.text()
      .toLowerCase()
      .replace(/^(win|cp)-?(125\d|874)$/, "windows-$2")
      .replace(/^utf-?16/, "utf-16")
      .replace(/^latin-/, "latin");
    try {
      return new TextDecoder(label).encoding;
    } catch {
      return this.mustBe("the name of an encoding, such as utf-8, utf-16 or windows-1252");
    }
  }

  /** Separators, names of months and clocks are recognised anyway, so only the order of the parts is taken. */
  dateOrder(): DateOrder {
    const format = this.text();
    const parts = format.includes("%") ? format.replace(/%-?(.)|./gs, (_, letter) => letter ?? " ") : format;
    if (/^(dmy|d+\W+(m+|b|mon|month)\W+y+)\b/i.test(parts)) return "day";
    if (/^(mdy|(m+|b|mon|month)\W+d+\W+y+)\b/i.test(parts)) return "month";
    if (/^(ymd|iso|yyyy\W+m+\W+d+)/i.test(parts) || /^%Y\W%-?m\W%-?d/.test(format)) return "year";
    throw notSupported(`the CSV date format "${format}"`);
  }

  /** From a list by position, or from names with their types, also as JSON text. */
  types(): [column: string | number, type: SqlType][] {
    const { value } = this;
    if (Array.isArray(value)) return value.map((name, position) => [position, typeNamed(name)]);
    const byName = typeof value === "object" ? value : this.json();
    return Object.entries(byName).map(([column, name]) => [column, typeNamed(String(name))]);
  }

  private json(): object {
    try {
      const parsed: unknown = JSON.parse(this.text());
      if (parsed instanceof Object && !Array.isArray(parsed)) return parsed;
    } catch {}
    return this.mustBe(`a list of types, or a JSON object such as '{"zip": "text"}'`);
  }
}

function typeNamed(written: string): SqlType {
  const name = written.trim().toLowerCase();
  const [, precision, scale = "0"] = /^(?:numeric|decimal) ?\(([1-9]\d{0,2})(?:, ?(\d{1,3}))?\)$/.exec(name) ?? [];
  const type = precision ? numericType(Number(precision), Number(scale)) : findType(TYPE_ALIASES.get(name) ?? name);
  if (type === undefined) throw new SqlError(SqlState.undefinedObject, `type "${written}" does not exist`);
  return type;
}

const delimiter = (option: Option): CsvOptions => ({ delimiter: option.character() });
const names = (option: Option): CsvOptions => ({ names: option.list() });
const types = (option: Option): CsvOptions => ({ types: option.types() });

const READERS: Readonly<Record<string, (option: Option) => CsvOptions>> = {
  delim: delimiter,
  sep: delimiter,
  delimiter,
  quote: (option) => ({ quote: option.character({ orNone: true }) }),
  escape: (option) => ({ escape: option.character({ orNone: true }) }),
  header: (option) => ({ header: option.flag() }),
  skip: (option) => ({ skip: option.count() }),
  encoding: (option) => ({ encoding: option.encoding() }),
  decimal_separator: (option) => ({ decimalMark: option.oneOf([".", ","]) as DecimalMark }),
  thousands(option) {
    const separator = option.oneOf([",", ".", " ", "'"]);
    return ",.".includes(separator) ? { decimalMark: separator === "," ? "." : "," } : {};
  },
  dateformat: (option) => ({ dateOrder: option.dateOrder() }),
  timestampformat: (option) => ({ timestampOrder: option.dateOrder() }),
  nullstr: (option) => ({ nulls: option.list() }),
  all_varchar: (option) => ({ allText: option.flag() }),
  names,
  column_names: names,
  types,
  dtypes: types,
  column_types: types,
  columns(option) {
    const given = option.types();
    const isNamed = given.every(([column]) => typeof column === "string");
    return isNamed ? { types: given, names: given.map(([name]) => String(name)) } : option.mustBe("names with types");
  },
};

export function parseOptions(given: FormatOptions): CsvOptions {
  const options: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(READERS, name)) {
      throw invalid(`CSV option "${name}" not recognized`, `The options are ${Object.keys(READERS).join(", ")}.`);
    }
    for (const [key, setting] of Object.entries(READERS[name](new Option(name, value)))) {
      if (key in options && options[key] !== setting) throw invalid(`CSV option "${name}" conflicts with another`);
      options[key] = setting;
    }
  }
  if (options.delimiter === (options.quote ?? '"')) throw invalid("CSV delimiter and quote must be different");
  return options;
}
