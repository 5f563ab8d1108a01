// Rewrites docs/functions.md: `npm run docs:functions`.
import { writeFileSync } from "node:fs";
import { functionsPage } from "../engine/functions/manual.ts";

writeFileSync(new URL("../docs/functions.md", import.meta.url), functionsPage());
