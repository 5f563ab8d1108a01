"""Adds the database to a running Superset, lists its tables, and draws a time-series chart into chart.png."""

import json
import logging
import os
import shutil
import threading
from pathlib import Path

from playwright.sync_api import sync_playwright
from superset.app import create_app
from werkzeug.serving import make_server

HOME = Path(os.environ["SUPERSET_HOME"])
TIMEOUT_MS = 120_000
BROWSER_FLAGS = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
GRAINS = ["PT5S", "PT30M", "PT1H", "P1D", "P1W", "P1M", "P3M", "P1Y"]
REVENUE = {"expressionType": "SIMPLE", "aggregate": "SUM", "column": {"column_name": "total"}, "label": "revenue"}


def start_superset():
    server = make_server("127.0.0.1", 0, create_app(), threaded=True)
    logging.disable(logging.WARNING)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.port}"


def api(page, path, body=None):
    response = page.request.fetch(f"/api/v1/{path}", method="POST" if body else "GET", data=body, timeout=TIMEOUT_MS)
    assert response.ok, f"{path}: {response.text()}"
    return response.json()


def add_database(page):
    extra = json.dumps({"cost_estimate_enabled": True})
    database = {"database_name": "shop", "sqlalchemy_uri": os.environ["DATABASE_URL"], "extra": extra}
    print(api(page, "database/test_connection/", database))
    return api(page, "database/", database)["id"]


def browse(page, database):
    print(api(page, f"database/{database}/catalogs/"), sorted(api(page, f"database/{database}/schemas/")["result"]))
    for schema in ["public", "stock"]:
        for table in api(page, f"database/{database}/tables/?q=(schema_name:{schema})")["result"]:
            details = api(page, f"database/{database}/table_metadata/?schema={schema}&name={table['value']}")
            print(table, json.dumps(details, sort_keys=True))


def sql_lab(page, database):
    sql = "SELECT * FROM warehouses JOIN levels ON id = warehouse_id ORDER BY id, product_id LIMIT 5"
    query = {"database_id": database, "schema": "stock", "sql": sql}
    print(api(page, "sqllab/execute/", query)["data"])
    print([sorted(cost) for cost in api(page, "sqllab/estimate/", query)["result"]])


def time_grains(page, dataset):
    for grain in GRAINS:
        axis = {"columnType": "BASE_AXIS", "label": "time", "sqlExpression": "placed_at", "timeGrain": grain}
        period = {"col": "placed_at", "op": "TEMPORAL_RANGE", "val": "2025-03-28 : 2025-04-03"}
        query = {"columns": [axis, "status"], "metrics": [REVENUE], "filters": [period], "row_limit": 100}
        (result,) = api(page, "chart/data", {"datasource": {"id": dataset, "type": "table"}, "queries": [query]})["result"]
        print(result["query"], sorted(map(json.dumps, result["data"])))


def draw(page, dataset):
    kind = {"viz_type": "echarts_timeseries_line"}
    form = {**kind, "x_axis": "placed_at", "time_grain_sqla": "P1M", "metrics": [REVENUE], "groupby": ["status"]}
    chart = {**kind, "slice_name": "Revenue", "datasource_id": dataset, "datasource_type": "table"}
    saved = api(page, "chart/", {**chart, "params": json.dumps(form)})["id"]
    with page.expect_response("**/api/v1/chart/data*") as response:
        page.goto(f"/explore/?slice_id={saved}")
    print(response.value.json()["result"][0]["data"])
    page.wait_for_selector(".chart-container canvas")
    # The lines are animated in.
    page.wait_for_timeout(2000)
    page.screenshot(path=HOME / "chart.png")


with sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS)
    page = browser.new_page(base_url=start_superset(), viewport={"width": 1500, "height": 900})
    page.set_default_timeout(TIMEOUT_MS)
    page.request.post("/login/", form={"username": "admin", "password": "admin"}, max_redirects=0)
    database = add_database(page)
    browse(page, database)
    sql_lab(page, database)
    dataset = api(page, "dataset/", {"database": database, "schema": "public", "table_name": "orders"})["id"]
    time_grains(page, dataset)
    draw(page, dataset)
