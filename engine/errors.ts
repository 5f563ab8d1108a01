import { OutOfMemoryError } from "../wasm/index.ts";

/** Postgres's SQLSTATEs, under the names of its manual's appendix. */
export const SqlState = {
  successfulCompletion: "00000",
  warning: "01000",
  unableToConnect: "08001",
  privilegeNotGranted: "01007",
  connectionFailure: "08006",
  protocolViolation: "08P01",
  featureNotSupported: "0A000",
  invalidGrantOperation: "0LP01",
  cardinalityViolation: "21000",
  dataException: "22000",
  stringDataRightTruncation: "22001",
  numericValueOutOfRange: "22003",
  nullValueNotAllowed: "22004",
  invalidDatetimeFormat: "22007",
  datetimeFieldOverflow: "22008",
  invalidTimeZoneDisplacementValue: "22009",
  invalidEscapeSequence: "22025",
  invalidEscapeCharacter: "22019",
  invalidUseOfEscapeCharacter: "2200C",
  substringError: "22011",
  divisionByZero: "22012",
  invalidPrecedingOrFollowingSize: "22013",
  invalidArgumentForNtileFunction: "22014",
  intervalFieldOverflow: "22015",
  invalidArgumentForNthValueFunction: "22016",
  invalidRegularExpression: "2201B",
  invalidArgumentForLogarithm: "2201E",
  invalidArgumentForPowerFunction: "2201F",
  invalidArgumentForWidthBucketFunction: "2201G",
  invalidRowCountInLimitClause: "2201W",
  invalidRowCountInResultOffsetClause: "2201X",
  characterNotInRepertoire: "22021",
  invalidParameterValue: "22023",
  arraySubscriptError: "2202E",
  sequenceGeneratorLimitExceeded: "2200H",
  invalidTablesampleRepeat: "2202G",
  invalidTablesampleArgument: "2202H",
  duplicateJsonObjectKeyValue: "22030",
  invalidArgumentForSqlJsonDatetimeFunction: "22031",
  invalidSqlJsonSubscript: "22033",
  moreThanOneSqlJsonItem: "22034",
  noSqlJsonItem: "22035",
  nonNumericSqlJsonItem: "22036",
  singletonSqlJsonItemRequired: "22038",
  sqlJsonArrayNotFound: "22039",
  sqlJsonMemberNotFound: "2203A",
  sqlJsonNumberNotFound: "2203B",
  sqlJsonObjectNotFound: "2203C",
  sqlJsonScalarRequired: "2203F",
  invalidTextRepresentation: "22P02",
  invalidBinaryRepresentation: "22P03",
  badCopyFileFormat: "22P04",
  untranslatableCharacter: "22P05",
  notNullViolation: "23502",
  foreignKeyViolation: "23503",
  uniqueViolation: "23505",
  checkViolation: "23514",
  invalidCursorState: "24000",
  activeSqlTransaction: "25001",
  readOnlySqlTransaction: "25006",
  noActiveSqlTransaction: "25P01",
  inFailedSqlTransaction: "25P02",
  idleInTransactionSessionTimeout: "25P03",
  invalidSqlStatementName: "26000",
  invalidAuthorizationSpecification: "28000",
  invalidPassword: "28P01",
  dependentObjectsStillExist: "2BP01",
  invalidCursorName: "34000",
  invalidSavepointSpecification: "3B001",
  invalidCatalogName: "3D000",
  invalidSchemaName: "3F000",
  serializationFailure: "40001",
  statementCompletionUnknown: "40003",
  insufficientPrivilege: "42501",
  syntaxError: "42601",
  invalidName: "42602",
  nameTooLong: "42622",
  duplicateColumn: "42701",
  ambiguousColumn: "42702",
  undefinedColumn: "42703",
  undefinedObject: "42704",
  duplicateObject: "42710",
  duplicateAlias: "42712",
  ambiguousFunction: "42725",
  generatedAlways: "428C9",
  groupingError: "42803",
  datatypeMismatch: "42804",
  wrongObjectType: "42809",
  invalidForeignKey: "42830",
  cannotCoerce: "42846",
  undefinedFunction: "42883",
  reservedName: "42939",
  undefinedTable: "42P01",
  undefinedParameter: "42P02",
  duplicateCursor: "42P03",
  duplicatePreparedStatement: "42P05",
  duplicateSchema: "42P06",
  duplicateTable: "42P07",
  ambiguousParameter: "42P08",
  ambiguousAlias: "42P09",
  invalidColumnReference: "42P10",
  invalidCursorDefinition: "42P11",
  invalidTableDefinition: "42P16",
  invalidObjectDefinition: "42P17",
  indeterminateDatatype: "42P18",
  invalidRecursion: "42P19",
  windowingError: "42P20",
  diskFull: "53100",
  outOfMemory: "53200",
  tooManyConnections: "53300",
  programLimitExceeded: "54000",
  statementTooComplex: "54001",
  tooManyColumns: "54011",
  tooManyArguments: "54023",
  objectNotInPrerequisiteState: "55000",
  objectInUse: "55006",
  cantChangeRuntimeParam: "55P02",
  queryCanceled: "57014",
  adminShutdown: "57P01",
  idleSessionTimeout: "57P05",
  systemError: "58000",
  ioError: "58030",
  undefinedFile: "58P01",
  duplicateFile: "58P02",
  internalError: "XX000",
  dataCorrupted: "XX001",
} as const;
export type SqlState = (typeof SqlState)[keyof typeof SqlState];

/** An error or notice as plain data, which is how it crosses threads. */
export interface ErrorFields {
  readonly code: SqlState;
  /** A short lowercase fact with no full stop. */
  readonly message: string;
  readonly detail?: string;
  readonly hint?: string;
  /** Where in the SQL text, in characters from 1. */
  readonly position?: number;
  /** What was being done, such as reading a parameter. */
  readonly context?: string;
  /** The objects that a broken constraint belongs to. */
  readonly schema?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
  /** Postgres's function that raises this error. Drivers tell a stale prepared statement by it. */
  readonly routine?: string;
}

export class SqlError extends Error {
  readonly fields: ErrorFields;

  constructor(code: SqlState, message: string, more: Omit<ErrorFields, "code" | "message"> = {}) {
    super(message);
    this.fields = { ...more, code, message };
  }

  get code(): SqlState {
    return this.fields.code;
  }

  static from(fields: ErrorFields): SqlError {
    return new SqlError(fields.code, fields.message, fields);
  }
}

export function notSupported(feature: string, position?: number): SqlError {
  return new SqlError(SqlState.featureNotSupported, `${feature} is not supported`, { position });
}

/** Gives anything thrown its SQLSTATE. What is not recognised is a bug of ours, and keeps its stack as `cause`. */
export function toSqlError(error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  if (error instanceof OutOfMemoryError) {
    return new SqlError(SqlState.outOfMemory, "out of memory", {
      detail: `Failed on request of size ${error.bytes}.`,
      hint: "Raise --memory, or make the query keep fewer rows.",
    });
  }
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof RangeError && message.includes("call stack")) {
    return new SqlError(SqlState.statementTooComplex, "stack depth limit exceeded");
  }
  if (error instanceof RangeError && /Invalid (string|array|typed array) length|Maximum BigInt size/.test(message)) {
    return new SqlError(SqlState.programLimitExceeded, "value is too large");
  }
  return Object.assign(new SqlError(SqlState.internalError, message), { cause: error });
}
