// The package's entry point.
import { loadParser } from "../host/parser.ts";
import type * as Api from "./api.d.ts";

export const open: typeof Api.open = async (source, options = {}) => {
  await loadParser();
  return (await import("./database.ts")).openLibrary(source, options);
};
