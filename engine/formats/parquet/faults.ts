import { naming } from "../faults.ts";

export { check, corrupt } from "../faults.ts";

export const inFile = naming("Parquet");
