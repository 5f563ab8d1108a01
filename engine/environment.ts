/** The session's state as a statement sees it. Plain data: it travels with every task. */
export interface Environment {
  /** The TimeZone setting. */
  readonly timeZone: string;
  /** The extra_float_digits setting. */
  readonly extraFloatDigits: number;
  /** Both as timestamptz values. */
  readonly transactionStart: bigint;
  readonly statementStart: bigint;
  readonly user: string;
  readonly database: string;
  /** The schemas of search_path, in order. */
  readonly searchPath: readonly string[];
  readonly backendPid: number;
  /** Every setting's text, by lowercase name. */
  readonly settings: Readonly<Record<string, string>>;
}

export const DEFAULT_ENVIRONMENT: Environment = {
  timeZone: "UTC",
  extraFloatDigits: 1,
  transactionStart: 0n,
  statementStart: 0n,
  user: "colonnade",
  database: "colonnade",
  searchPath: ["public"],
  backendPid: 0,
  settings: {},
};
