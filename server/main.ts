#!/usr/bin/env node
// The command line. Each command's code is loaded only when it is run.
import { createRequire } from "node:module";
import { Command, type Option } from "commander";
import {
  BACKUP_OPTIONS,
  type EngineOptions,
  PUBLISH_OPTIONS,
  type PublishOptions,
  QUERY_OPTIONS,
  type QueryOptions,
  SERVER_OPTIONS,
  type ServerOptions,
} from "./cli/options.ts";
import { loadParser } from "./host/parser.ts";

const { description, version } = createRequire(import.meta.url)("colonnade/package.json");
const program = new Command("colonnade").description(description).version(version).hook("preAction", loadParser);

function command(name: string, summary: string, options: readonly Option[], parent = program): Command {
  return options.reduce((made, option) => made.addOption(option), parent.command(name).description(summary));
}

command("serve", "serve the files in a folder", SERVER_OPTIONS)
  .argument("[dir]", "the folder, or an s3://, r2:// or HTTP URL", ".")
  .action(async (folder: string, options: ServerOptions) => (await import("./cli/serve.ts")).serve(folder, options));

command("demo", "serve generated sample data", SERVER_OPTIONS).action(async (options: ServerOptions) =>
  (await import("./cli/demo.ts")).demo(options),
);

command("query", "run SQL on the files in a folder, without a server", QUERY_OPTIONS)
  .argument("<sql>", "one or more statements")
  .argument("[dir]", "the folder, or an s3://, r2:// or HTTP URL", ".")
  .action(async (sql: string, folder: string, options: QueryOptions) =>
    (await import("./cli/query.ts")).query(sql, folder, options),
  );

command("backup", "copy a folder's store, which may be in use; a later backup copies only what is new", BACKUP_OPTIONS)
  .argument("<target>", "an empty folder, or an earlier backup")
  .argument("[dir]", "the served folder", ".")
  .action(async (target: string, folder: string, options: EngineOptions) =>
    (await import("./cli/backup.ts")).backup(target, folder, options),
  );

const cloud = command("cloud", "bring tables to the cloud tier", []);

command("push", "upload the tables of a folder; a second run sends only what is missing", PUBLISH_OPTIONS, cloud)
  .argument("[dir]", "the folder", ".")
  .action(async (folder: string, options: PublishOptions) => (await import("./cli/cloud.ts")).push(folder, options));

command("register", "make tables of files that are already in the tier's buckets", PUBLISH_OPTIONS, cloud)
  .argument("[prefix]", "the folder in the buckets", "")
  .action(async (prefix: string, options: PublishOptions) =>
    (await import("./cli/cloud.ts")).register(prefix, options),
  );

await program.parseAsync().catch((error: Error) => program.error(`error: ${error.message}`));
