"""Checks mounts against moto, an S3 server, on loopback. Run by `npm run test:mounts`.

    pip install 'moto[s3,server]' 'pyiceberg[sql-sqlite,pyarrow,pyiceberg-core]'
"""

import io
import json
import logging
import os
import subprocess
import sys
import tempfile
import threading
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import boto3
import pyarrow as pa
import pyarrow.parquet as pq
from moto import settings
from moto.server import ThreadedMotoServer
from pyiceberg.catalog.sql import SqlCatalog
from pyiceberg.io.pyarrow import PyArrowFileIO

MAIN = Path(__file__).parents[2] / "dist/server/main.js"
REGION = "us-east-1"
MORE_THAN_A_PAGE = 1005


def parquet(**columns):
    sink = io.BytesIO()
    pq.write_table(pa.table(columns), sink)
    return sink.getvalue()


def serve(handler):
    server = ThreadingHTTPServer(("127.0.0.1", 0), handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.server_port}"


def client(service, endpoint):
    return boto3.client(service, REGION, endpoint_url=endpoint, aws_access_key_id="a", aws_secret_access_key="b")


def fill_bucket(endpoint):
    s3 = client("s3", endpoint)
    s3.create_bucket(Bucket="data")
    objects = {
        "in/odd name+é&(1).parquet": parquet(n=list(range(100_000))),
        "in/sales/year=2023/city=a%2Fb/0.parquet": parquet(n=[1]),
        "in/sales/year=2024/city=c d/0.parquet": parquet(n=[2]),
        "in/sales/": b"",
        **{f"in/many/{number}.txt": b"" for number in range(MORE_THAN_A_PAGE)},
        "in/many/last.csv": b"n\n7\n",
    }
    for key, body in objects.items():
        s3.put_object(Bucket="data", Key=key, Body=body)


class StagedIO(PyArrowFileIO):
    """Writes s3:// paths to a folder, since moto refuses pyarrow's multipart uploads."""

    def parse_location(self, location, *_):
        return "file", "", location.replace("s3://data", self.properties["staging"])


def iceberg_table(endpoint, scratch):
    staging = Path(scratch, "_staging")
    options = {"py-io-impl": "__main__.StagedIO", "staging": str(staging), "warehouse": "s3://data/warehouse"}
    catalog = SqlCatalog("test", uri=f"sqlite:///{scratch}/catalog.db", **options)
    catalog.create_namespace("db")
    rows = pa.table({"n": [1, 2, 3], "kind": ["a/b", "c d", None]})
    table = catalog.create_table("db.events", rows.schema, location="s3://data/warehouse/db/events")
    with table.update_spec() as update:
        update.add_identity("kind")
    table.append(rows)
    table.delete("n = 1")
    s3 = client("s3", endpoint)
    for path in filter(Path.is_file, staging.rglob("*")):
        s3.put_object(Bucket="data", Key=str(path.relative_to(staging)), Body=path.read_bytes())
    return table


def rest_catalog(table):
    metadata = json.loads(table.metadata.model_dump_json())
    answers = {
        "/v1/oauth/tokens": {"access_token": "granted"},
        "/v1/config": {},
        "/v1/namespaces": {"namespaces": [["db"]]},
        "/v1/namespaces/db/tables": {"identifiers": [{"namespace": ["db"], "name": "events"}]},
        "/v1/namespaces/db/tables/events": {"metadata-location": table.metadata_location, "metadata": metadata},
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            form = self.rfile.read(int(self.headers.get("content-length", 0)))
            allowed = self.headers["authorization"] == "Bearer granted" or b"client_secret=right" in form
            self.send_response(200 if allowed else 401)
            self.end_headers()
            self.wfile.write(json.dumps(answers[self.path.split("?")[0]]).encode())

        do_POST = do_GET

    return serve(Handler)


def require_signatures(endpoint):
    iam = client("iam", endpoint)
    iam.create_user(UserName="reader")
    policy = {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "s3:*", "Resource": "*"}]}
    iam.put_user_policy(UserName="reader", PolicyName="all", PolicyDocument=json.dumps(policy))
    key = iam.create_access_key(UserName="reader")["AccessKey"]
    settings.INITIAL_NO_AUTH_ACTION_COUNT = 0
    return {"AWS_ACCESS_KEY_ID": key["AccessKeyId"], "AWS_SECRET_ACCESS_KEY": key["SecretAccessKey"]}


def check(scratch, variables, url, sql, expected):
    command = ["node", MAIN, "query", "--format=csv", "--threads=2", f"--mount=m={url}", sql, scratch]
    env = {"PATH": os.environ["PATH"], "COLONNADE_ICEBERG_CREDENTIAL": "id:right", **variables}
    result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
    passed = expected in result.stdout + result.stderr
    if not passed:
        print(f"{url}: {sql}\n  expected {expected!r}\n  got {result.stdout + result.stderr!r}")
    return passed


def main(scratch):
    os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
    logging.getLogger("werkzeug").disabled = True
    BaseHTTPRequestHandler.log_message = lambda *_: None
    moto = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    moto.start()
    endpoint = "http://127.0.0.1:%d" % moto.get_host_and_port()[1]
    fill_bucket(endpoint)
    rest = rest_catalog(iceberg_table(endpoint, scratch))
    Path(scratch, "big.parquet").write_bytes(parquet(n=list(range(300_000))))
    web = serve(partial(SimpleHTTPRequestHandler, directory=scratch))
    run = partial(check, scratch, {"AWS_ENDPOINT_URL": endpoint, "AWS_ACCESS_KEY_ID": "a", "AWS_SECRET_ACCESS_KEY": "b"})
    listing = "SELECT string_agg(tablename, ';' ORDER BY tablename) FROM pg_tables WHERE schemaname = 'm'"
    outcomes = [
        run("s3://data/in", listing, "many;odd name+é&(1);sales"),
        run("s3://data/in", 'SELECT sum(o.n), max(m.n) FROM m."odd name+é&(1)" o, m.many m', "4999950000,7"),
        run("r2://data/in/sales", "TABLE m.sales", "1,2023,a/b\n2,2024,c d"),
        run("s3://data/warehouse", 'SELECT sum(n), max(kind) FROM m."db.events"', "5,c d"),
        run(f"iceberg+{rest}?storage=s3://data/warehouse", "SELECT sum(n), max(kind) FROM m.events", "5,c d"),
        run(f"iceberg+{rest}", "TABLE m.events", "42501"),
        run("s3://missing", "TABLE m.t", "NoSuchBucket"),
        run(web, "SELECT sum(n) FROM m.big", "44999850000"),
    ]
    signed = {"AWS_ENDPOINT_URL": endpoint, **require_signatures(endpoint)}
    outcomes += [
        check(scratch, signed, "s3://data/in/many/last.csv", "TABLE m.last", "n\n7"),
        check(scratch, {**signed, "AWS_SECRET_ACCESS_KEY": "wrong"}, "s3://data/in/many/last.csv", "TABLE m", "42501"),
    ]
    moto.stop()
    print(f"{sum(outcomes)} passed, {len(outcomes) - sum(outcomes)} failed")
    return all(outcomes)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not main(folder))
