// The WASM build of Prisma's schema engine, since the native one is a download outside npm.
import { readFileSync } from "node:fs";
import { PrismaPg } from "@prisma/adapter-pg";
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from "@prisma/driver-adapter-utils";
import * as engine from "@prisma/schema-engine-wasm/schema_engine_bg";
import { TLS } from "../report.js";

const bytes = readFileSync(new URL("schema_engine_bg.wasm", import.meta.resolve("@prisma/schema-engine-wasm")));
const { instance } = await WebAssembly.instantiate(bytes, { "./schema_engine_bg.js": engine });
globalThis.PRISMA_WASM_PANIC_REGISTRY = { set_message: console.error };
engine.__wbg_set_wasm(instance.exports);
instance.exports.__wbindgen_start?.();

const [CHAR, NAME_ARRAY, TEXT, TEXT_ARRAY] = [18, 1003, 25, 1009];

/** Prisma's adapter refuses the catalog's "char" and name[] columns, Postgres's too. This one passes them on. */
class CatalogAdapter extends PrismaPg {
  async connect() {
    const connection = await super.connect();
    const { queryRaw } = connection;
    connection.queryRaw = async (query) => {
      const { fields, rows } = await connection.performIO(query);
      const known = fields.map(({ name, dataTypeID }) => ({
        name,
        dataTypeID: { [CHAR]: TEXT, [NAME_ARRAY]: TEXT_ARRAY }[dataTypeID] ?? dataTypeID,
      }));
      const result = await queryRaw.call({ performIO: () => ({ fields: known, rows }) }, query);
      const typeOf = (type, at) => (fields[at].dataTypeID === CHAR ? ColumnTypeEnum.Character : type);
      return { ...result, columnTypes: result.columnTypes.map(typeOf) };
    };
    return connection;
  }
}

export function startEngine(path, content) {
  const adapter = bindMigrationAwareSqlAdapterFactory(new CatalogAdapter({ ssl: TLS, allowExitOnIdle: true }));
  return engine.SchemaEngine.new({ datamodels: [[path, content]] }, () => {}, adapter);
}
