"""Short ways to look at a night."""

import csv
import io
import zipfile

from adjustments.queries import hand_over_files
from adjustments.queries.night_steps import standing_of
from adjustments.queries.nights import Night
from adjustments.workflow import hand_overs
from notices import issuing
from tests.imports.nights import THU

PAGE = f"/nights/CDCC/{THU}/"


def night_of(desk, day=THU, rulebook="cdcc"):
    return Night(desk.venue(rulebook), day, desk.now)


def left(desk, day=THU, rulebook="cdcc"):
    return [step.code for step in standing_of(night_of(desk, day, rulebook)).steps]


def publish(desk):
    assert issuing.FAILED not in issuing.publish_due(now=desk.now)


def hand_over(desk, rulebook="cdcc"):
    return hand_overs.hand_over(
        actor=desk.operator, venue=desk.venue(rulebook), day=THU, now=desk.now
    )


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist()}


def files_of(made):
    return unzipped(b"".join(hand_over_files.archive(made)))


def columns(content, *names):
    rows = csv.DictReader(io.StringIO(content.decode("utf-8-sig")))
    return [" ".join(row[name] for name in names).strip() for row in rows]
