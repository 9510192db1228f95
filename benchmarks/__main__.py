"""Starts the servers, then hands over to Django."""

import argparse
import os
import shutil
import sys
import tempfile

from tests.support.environment import neutral_environment
from tests.support.servers import Postgres, Redis, postgres_programs

LINES = ("apply", "import", "reload", "pages", "notice", "night", "mail")


class DurablePostgres(Postgres):
    """With fsync, and otherwise PostgreSQL's own default settings."""

    def command(self) -> list[str]:
        return [part for part in super().command() if part != "-F"]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/bench", description="Measure Exdate beside its baselines."
    )
    parser.add_argument("--quick", action="store_true", help="a small book, in under 45 seconds")
    parser.add_argument(
        "--only", nargs="+", choices=LINES, default=LINES, help="measure only these"
    )
    parser.add_argument("--rounds", type=int, help="take the median of so many (3; 1 if quick)")
    options = parser.parse_args()
    if not (postgres_programs() and shutil.which("redis-server")):
        sys.exit("The benchmark needs PostgreSQL's server programs (15 or later) and redis-server.")
    with DurablePostgres() as postgres, Redis() as redis, tempfile.TemporaryDirectory() as home:
        environment = neutral_environment()
        os.environ.clear()
        os.environ.update(
            environment,
            DJANGO_SETTINGS_MODULE="exdate.settings",
            DATABASE_URL=postgres.url,
            REDIS_URL=redis.url,
            EXDATE_REDIS_PREFIX="bench:",
            EXDATE_HOME=home,
            EXDATE_LOG_LEVEL="WARNING",
        )
        import django

        django.setup()
        from benchmarks.run import FULL, QUICK, run

        size = QUICK if options.quick else FULL
        run(size, options.only, max(1, options.rounds or size.rounds))


main()
