"""Questions that tests put to a running installation."""

import json
import time

import requests

from tests.support.processes import wait_for

TOKEN = "a-token-for-tests"


def get(installation, path, **headers):
    with requests.Session() as session:
        session.trust_env = False
        return session.get(installation.address + path, headers=headers, timeout=60)


def gauges_in(text):
    pairs = (line.split() for line in text.splitlines() if not line.startswith("#"))
    return {name.removeprefix("exdate_"): int(value) for name, value in pairs}


def start(installation):
    installation.environment["EXDATE_METRICS_TOKEN"] = TOKEN
    return installation.start(demo=False)


def gauges(installation):
    response = get(installation, "/metrics", Authorization=f"Bearer {TOKEN}")
    return gauges_in(response.text) if response.ok else {}


def wait_for_a_new_sweep(installation):
    """That takes beat, the broker, a worker, the database and the web server, all working."""
    now = time.time()
    wait_for(lambda: gauges(installation).get("last_sweep_timestamp_seconds", 0) > now, "a sweep")


def log_lines(installation, name):
    return [json.loads(line) for line in installation.log(name).splitlines() if line[:1] == "{"]
