"""scripts/year: runs the simulation on a database of its own, and prints what it counted."""

import argparse
import os
import sys
import time

import django


def main():
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from django.conf import settings
    from django.db import connection

    from common.refusals import Refused
    from exdate.assurance import verifying
    from tests.year.desk import Failure
    from tests.year.faults import FAULTS, put_back
    from tests.year.model.stories import Teller
    from tests.year.year import Year

    parser = argparse.ArgumentParser("scripts/year", description=__doc__)
    add = parser.add_argument
    add("--days", type=int, default=250, help="trading days (250)")
    add("--seed", type=int, default=1, help="the same seed gives the same year (1)")
    add("--fault", choices=FAULTS, help="put a fault back; the run should then fail")
    add("--story", choices=Teller.WEIGHTS, action="append", help="tell only these stories")
    given = parser.parse_args()

    settings.EXDATE_PUBLISHER, settings.DEBUG = "tests.year.desk.NoNotices", False
    name = connection.creation.create_test_db(verbosity=0, serialize=False)
    began = time.process_time()
    year = Year(given.seed, stories=given.story)

    def progress(year):
        if year.counts["days"] % 10 == 0:
            print(f"{year.counts['days']} days, to {year.today}", file=sys.stderr, flush=True)

    try:
        with put_back(given.fault):
            year.run(given.days, progress)
        if faults := [fault for result in verifying.verify() for fault in result.faults]:
            raise Failure("\n".join(["verify fails:", *faults[:12]]))
    except (Failure, Refused) as failure:
        day = f"day {year.counts['days'] + 1} ({year.today}) of seed {given.seed}"
        raise SystemExit(f"FAILED on {day}: {failure}") from None
    finally:
        connection.creation.destroy_test_db(name, verbosity=0)
    for what, count in sorted((+year.counts).items()):
        print(f"{count:7}  {what}")
    print(f"{len(year.false_holds):7}  false holds", *year.false_holds, sep="\n           ")
    print(f"Every morning agreed. Processor time: {time.process_time() - began:.0f} s.")


main()
