import { SqlError, SqlState } from "../../engine/errors.ts";
import type { SessionOptions } from "../../engine/session/session.ts";
import { toName } from "../../engine/types/string/text.ts";
import { type OpeningMessage, ProtocolError, type StartupMessage } from "../protocol/frontend.ts";
import type { Channel } from "./channel.ts";

type Request = Exclude<OpeningMessage, { type: "sslRequest" | "gssRequest" }>;
type Login = Pick<SessionOptions, "user" | "database" | "settings">;

/** What the client wants, once each kind of encryption that it asks for has been declined. */
export async function receiveRequest(channel: Channel): Promise<Request | undefined> {
  const declined = new Set<string>();
  for (;;) {
    const message = await channel.receive((reader) => reader.nextOpening());
    if (message === undefined || message.type === "startup" || message.type === "cancelRequest") return message;
    if (declined.has(message.type)) throw new ProtocolError("encryption was requested twice");
    declined.add(message.type);
    channel.writer.declineEncryption();
    channel.flush();
  }
}

/** The `options` parameter: `-c name=value` and `--name=value`, where a backslash escapes a space. */
function commandLineSettings(options: string): [string, string][] {
  const words = (options.match(/(?:\\.|\S)+/gs) ?? []).map((word) => word.replace(/\\(.)/gs, "$1"));
  const settings: [string, string][] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] === "-c" ? `-c${words[++at] ?? ""}` : words[at];
    const [, name, value] = /^-[c-]([^=]+)=(.*)$/s.exec(word) ?? [];
    if (name === undefined) {
      throw new SqlError(SqlState.syntaxError, `invalid command-line argument for server process: ${word}`);
    }
    settings.push([name.replaceAll("-", "_"), value]);
  }
  return settings;
}

function isExtension(name: string): boolean {
  return name.startsWith("_pq_.");
}

/** Reads who the client is, and tells it if it has asked for more than protocol 3.0. */
export function negotiate({ major, minor, parameters }: StartupMessage, { writer }: Channel): Login {
  if (major !== 3) {
    const message = `unsupported frontend protocol ${major}.${minor}: server supports 3.0 to 3.0`;
    throw new SqlError(SqlState.featureNotSupported, message);
  }
  const extensions = [...parameters.keys()].filter(isExtension);
  if (minor > 0 || extensions.length > 0) writer.negotiateProtocolVersion(extensions);
  const { user, database, options = "", replication = "off", ...rest } = Object.fromEntries(parameters);
  if (!user) {
    throw new SqlError(
      SqlState.invalidAuthorizationSpecification,
      "no PostgreSQL user name specified in startup packet",
    );
  }
  if (!/^(off|false|no|0)$/i.test(replication)) {
    throw new SqlError(SqlState.featureNotSupported, "replication is not supported");
  }
  const settings = [...commandLineSettings(options), ...Object.entries(rest).filter(([name]) => !isExtension(name))];
  return { user: toName(user), database: toName(database || user), settings };
}
