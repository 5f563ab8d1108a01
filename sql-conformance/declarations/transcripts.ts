import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const FOLDER = fileURLToPath(new URL(".", import.meta.url));

/** Each starts from the tables of files/, with nothing declared. */
export const TRANSCRIPTS = ["", "../tables/"].flatMap((part) =>
  readdirSync(FOLDER + part).flatMap((name) => (name.endsWith(".wire") ? [part + name] : [])),
);
