"""Throws faults at a working installation, then holds it against an undisturbed run."""

import argparse
import hashlib
import random
import re
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from tests.faults.injecting import Faults
from tests.faults.rig import FIRMS, findings_of, rig_in, spawn_person
from tests.support import processes
from tests.support.installation import Installation


@dataclass
class Result:
    faults: Counter
    figures: dict
    # For each guarantee, what broke it.
    breaches: dict


def soak(folder, *, faults, seed, progress=lambda line: None):
    with rig_in(folder) as rig:
        rig.desk.python("from tests.faults.night import OpenDesk; OpenDesk()")
        rig.start()
        staff = spawn_person(rig.desk, f"staff({seed})")
        reader = spawn_person(rig.desk, f"reader({rig.port})")

        def check_health():
            for person in (staff, reader, rig.web):
                assert person.poll() is None, person.log.read_text()[-3000:]

        injector, landed = Faults(rig, random.Random(seed), check_health), Counter()
        for number, kind in enumerate(_plan(list(injector.kinds), faults, seed), start=1):
            while not injector.kinds[kind]():
                pass
            landed[kind] += 1
            progress(f"{number:4} {kind}")
        progress("Waiting for the workers to finish.")
        (folder / "stop-staff").touch()
        run = findings_of(staff)
        (folder / "stop-reader").touch()
        read, verified = findings_of(reader), rig.desk.run("verify", check=False)
        mail = _mail_received(rig)

        progress("Doing the same work undisturbed.")
        variables = {"DATABASE_URL": rig.postgres.create_database(), "EXDATE_API_RATE": "1000000"}
        with Installation(folder / "calm", **variables) as other:
            other.run("migrate")
            call = f"undisturbed({seed}, {len(run['outcomes'])})"
            calm = findings_of(spawn_person(other, call), seconds=3600)
    figures = {
        **injector.notes,
        "actions applied": run["done"]["action"],
        "files loaded": run["done"]["import"],
        "notices published": run["done"]["notice"],
        "actions restated": sum(one["restatements"] for one in run["outcomes"].values()),
        "actions that paid": sum(
            any(paid) for one in run["outcomes"].values() for paid in one["payments"]
        ),
        "mails of notices received": len(mail),
        "of those, repeats under one Message-ID": len(mail) - len(set(mail)),
        "answers from the web server": sum(read["answers"].values()),
        "of those, busy or down (503)": read["answers"].get("503", 0),
        "different states read": sum(map(len, read["seen"].values())),
    }
    return Result(landed, figures, breaches(run, read, calm, mail, verified))


def _mail_received(rig):
    """Each notice's mail, as its number, firm, the hash of its PDF and its Message-ID."""

    def all_sent():
        # Mail that a dead worker had claimed would otherwise rest for ten minutes or more.
        time.sleep(3)
        return not rig.query(
            "UPDATE delivery_mail SET retry_at = now() WHERE status = 'waiting' RETURNING id"
        )

    processes.wait_for(all_sent, "the mail", seconds=900)
    return [
        (
            number[1],
            firm,
            "".join(
                hashlib.sha256(f.get_content()).hexdigest() for f in message.iter_attachments()
            ),
            str(message["Message-ID"]),
        )
        for firm in FIRMS
        for message in rig.mail.to(f"{firm.lower()}@example.org")
        if (number := re.search(r"Notice (\S+):", message["Subject"]))
    ]


def _plan(kinds, count, seed):
    """Every kind comes once before any comes again."""
    dice, plan = random.Random(seed), []
    while len(plan) < count:
        plan += dice.sample(kinds, len(kinds))
    return plan[:count]


def breaches(run, read, calm, mail, verified):
    owed = {(number, firm, pdf) for number, pdf in run["pdfs"].items() for firm in FIRMS}
    sent = Counter(one[:3] for one in set(mail))
    asked = run["asked"]
    undone = [kind for kind in asked if run["done"].get(kind) != asked[kind]]
    years = {year: [n for _, n in group] for year, group in groupby(run["numbers"], lambda n: n[0])}
    return {
        "the book, payments, statuses and notices' contents equal an undisturbed run's": [
            f"{share}: {outcome} against {calm['outcomes'][share]}"
            for share, outcome in run["outcomes"].items()
            if outcome != calm["outcomes"][share]
        ],
        "each action was applied, file loaded and notice published exactly once": [
            *run["done_twice"],
            *(f"{run['done'].get(kind)} of {asked[kind]}: {kind}" for kind in undone),
            *([f"{run['postings']} postings"] if run["postings"] != asked["action"] else []),
        ],
        "notice numbers have no gap or twin": [
            f"{year}: {numbers}"
            for year, numbers in years.items()
            if numbers != list(range(1, len(numbers) + 1))
        ],
        "the reader saw only whole states": [
            share for share, seen in read["seen"].items() if set(seen) - set(calm["states"][share])
        ],
        "the web server answered, or said that it was busy": [
            f"{count} of {status}"
            for status, count in read["answers"].items()
            if status not in ("200", "404", "503")
        ],
        "each firm was mailed each notice's PDF, under one Message-ID": [
            f"{one}: {sent[one]}"
            for one in sorted(owed | sent.keys())
            if sent[one] != (one in owed)
        ],
        "verify passes": [verified.stdout + verified.stderr] if verified.returncode else [],
    }


def main():
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="how many (default: 200)")
    parser.add_argument("--seed", type=int, default=1, help="of the work and the faults' order")
    options = parser.parse_args()
    if options.faults < 1:
        parser.error("--faults must be at least 1")
    # As on Ctrl-C, the servers and workers are stopped on the way out.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    folder, started = Path(tempfile.mkdtemp(prefix="exdate-soak-")), time.monotonic()

    def progress(line):
        print(f"{time.monotonic() - started:5.0f} s {line}", file=sys.stderr, flush=True)

    progress(f"Logs are in {folder}, and are kept unless all is well.")
    result = soak(folder, faults=options.faults, seed=options.seed, progress=progress)
    minutes = (time.monotonic() - started) / 60
    print(f"{options.faults} faults, seed {options.seed}, {minutes:.1f} minutes\n")
    for counts in (dict(sorted(result.faults.items())), result.figures):
        print("".join(f"{n:7,}  {name}\n" for name, n in counts.items()))
    for guarantee, found in result.breaches.items():
        print(f"{'BROKEN' if found else 'ok':>7}  {guarantee}", *found, sep="\n           ")
    if any(result.breaches.values()):
        sys.exit(1)
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
