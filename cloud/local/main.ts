// `npm run cloud:dev`
import { Command, Option } from "commander";
import { bundle } from "./bundle.ts";
import { startTier } from "./tier.ts";

async function run({ port, persistTo, buckets }: { port: string; persistTo: string; buckets?: string }): Promise<void> {
  const token = process.env.COLONNADE_CLOUD_TOKEN;
  if (!token) console.error("warning: COLONNADE_CLOUD_TOKEN is not set, so every request will be refused");
  if (!/^\d+$/.test(port) || Number(port) > 65535) throw new Error("the port must be a whole number from 0 to 65535");
  const options = { token, port: Number(port), persistTo, buckets: buckets ? Number(buckets) : undefined };
  const tier = await startTier(await bundle(), options);
  console.log(`Ready on ${(await tier.ready).origin}`);
}

const program: Command = new Command("npm run cloud:dev --")
  .description("run the cloud tier in local workerd; its token is COLONNADE_CLOUD_TOKEN")
  .option("--port <number>", "port to listen on; 0 picks a free one", "8787")
  .option("--persist-to <path>", "folder that keeps the buckets and the objects' storage", ".wrangler/state")
  .addOption(new Option("--buckets <count>", "buckets to shard over").choices(["1", "2", "3", "4"]))
  .action(run);

await program.parseAsync().catch((error: Error) => program.error(`error: ${error.message}`));
