// Postgres's recorded answers, with the golden files' tables in the tier. GOLDEN is a pattern for the files to replay.
import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { useServer } from "../../server/testing/server.ts";
import { connect } from "../../sql-conformance/generator/compare.ts";
import { playScript } from "../../sql-conformance/golden/play.ts";
import {
  listScripts,
  type Paragraph,
  parseScript,
  printScript,
  withoutMessage,
} from "../../sql-conformance/golden/script.ts";
import { useCloudServer, useTier } from "../testing/tier.ts";

const TABLES = new URL("../../sql-conformance/golden/tables/", import.meta.url);
const wanted = new RegExp(process.env.GOLDEN ?? "joins/kinds|queries/ordering|types/arrays");

/** These write to the tables, or look for them among the temporary ones. */
const UNSUITED = /^(catalog|temporary)\/|^clients\/parameters|^queries\/names/;

const scripts = listScripts().filter(
  ({ name, path }) => wanted.test(name) && !UNSUITED.test(name) && /^include /m.test(readFileSync(path, "utf8")),
);

const tier = useTier({ limits: { smallWorkBytes: 0 } });
const source = useServer();
const server = useCloudServer(tier);

beforeAll(async () => {
  const client = await connect(source.running.port);
  for (const file of readdirSync(TABLES).filter((name) => name !== "keyed.sql")) {
    await client.query(readFileSync(new URL(file, TABLES), "utf8").replaceAll("CREATE TEMP TABLE", "CREATE TABLE"));
  }
  await client.end();
  await tier.push(source.folder);
}, 300_000);

function withoutIncludes(paragraph: Paragraph): Paragraph {
  if (paragraph.kind === "case") return paragraph;
  return { ...paragraph, lines: paragraph.lines.filter((line) => !line.startsWith("include ")) };
}

test.each(scripts)("answers $name as Postgres did", { timeout: 300_000 }, async ({ path }) => {
  const recorded = parseScript(readFileSync(path, "utf8")).map(withoutIncludes);
  const played = await playScript(recorded, server.running.port);
  expect(printScript(played.map(withoutMessage))).toBe(printScript(recorded.map(withoutMessage)));
  expect((await tier.observed()).calls["QUERY_DO.fetch"]).toBeGreaterThan(0);
});
