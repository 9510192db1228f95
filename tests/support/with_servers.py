"""Runs a command with the tests pointed at throwaway servers.

.venv/bin/python -m tests.support.with_servers scripts/test -m database
"""

import os
import subprocess
import sys

from tests.support.servers import Postgres, Redis

if __name__ == "__main__":
    with Postgres() as postgres, Redis() as redis:
        urls = {"EXDATE_TEST_DATABASE_URL": postgres.url, "EXDATE_TEST_REDIS_URL": redis.url}
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | urls))
