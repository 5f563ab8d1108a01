import { PIP_INSTALL, PYTHON } from "../harness/python.ts";
import type { Suite } from "../harness/suite.ts";
import { withViewOnOneLine } from "../harness/views.ts";

const CLIENTS = [
  "psycopg2",
  "psycopg3",
  "asyncpg",
  "sqlalchemy",
  "alembic",
  "pandas",
  "adbc",
  "connectorx",
  "duckdb",
  "odbc",
];

export default {
  install: PIP_INSTALL,
  programs: Object.fromEntries(
    CLIENTS.map((name) => [name, { command: `${PYTHON} use_${name}.py`, normalise: withViewOnOneLine }]),
  ),
} satisfies Suite;
