export const CURRENT = "42.7.15";
/** Older drivers read keys from other relations. Tableau has been seen with this one. */
export const OLD = "42.2.27";

const jar = (version: string): string => `.cache/postgresql-${version}.jar`;

function download(version: string): string {
  return `test -f ${jar(version)} || mvn --quiet --batch-mode org.apache.maven.plugins:maven-dependency-plugin:2.8:copy \
    -Dartifact=org.postgresql:postgresql:${version} -DoutputDirectory=.cache`;
}

/** These commands run in this folder. */
export const INSTALL = `${download(CURRENT)}
  ${download(OLD)}
  javac -encoding UTF-8 -cp ${jar(CURRENT)} -d .cache/classes *.java`;

export function java(version: string, program: string): string {
  return `java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp .cache/classes:${jar(version)} ${program}`;
}
