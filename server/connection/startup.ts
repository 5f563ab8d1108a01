import { SqlError, SqlState } from "../../engine/errors.ts";
import type { SessionOptions } from "../../engine/session/session.ts";
import { toName } from "../../engine/types/string/text.ts";
import type { MessageWriter } from "../protocol/backend.ts";
import type { StartupMessage } from "../protocol/frontend.ts";

export interface Login extends Pick<SessionOptions, "user" | "database" | "settings"> {
  /** The length of the key for cancelling, which is all that protocol 3.2 changes. */
  readonly secretBytes: number;
}

const MINOR_VERSION_MAX = 2;

export function unsupportedProtocol(major: number, minor: number): SqlError {
  const message = `unsupported frontend protocol ${major}.${minor}: server supports 3.0 to 3.${MINOR_VERSION_MAX}`;
  return new SqlError(SqlState.featureNotSupported, message);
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

/** Reads who the client is, and tells it if it has asked for more of the protocol than there is. */
export function negotiate({ major, minor, parameters }: StartupMessage, writer: MessageWriter): Login {
  if (major !== 3) throw unsupportedProtocol(major, minor);
  const agreed = Math.min(minor, MINOR_VERSION_MAX);
  const extensions = [...parameters.keys()].filter(isExtension);
  if (minor > agreed || extensions.length > 0) writer.negotiateProtocolVersion(agreed, extensions);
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
  return { user: toName(user), database: toName(database || user), settings, secretBytes: agreed < 2 ? 4 : 32 };
}
