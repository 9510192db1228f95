"""Takes each measurement in turn with its baseline, and prints the ratios."""

import json
import tempfile
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from django.core.management import call_command

from adjustments.book import calendars
from benchmarks import book, night, reading, reloading, slow_mail, writing
from benchmarks.databases import Reading, administer, copy, on_copy, process_on, within

TARGETS = {
    "apply_split": 1.25,
    "apply_terms": 0.6,
    "import": 3,
    "reload": 2,
    "pages": 1.5,
    "growth": 12,
    "mail": 1.5,
}
_WARM_UP = 2
Ratios = dict[str, float]


@dataclass(frozen=True)
class Size:
    positions: int
    adjusted: int
    # Earlier actions, which the pages list.
    history: int
    visits: int
    # Series in the long notice, and actions in the night. With none, that line is left out.
    notice: int
    night: int
    rounds: int


FULL = Size(
    positions=5_000_000,
    adjusted=1_000_000,
    history=12,
    visits=100,
    notice=2000,
    night=200,
    rounds=3,
)
QUICK = Size(positions=400_000, adjusted=100_000, history=1, visits=8, notice=0, night=0, rounds=1)


def run(size: Size, lines: Collection[str], rounds: int) -> None:
    _say(f"A book of {size.positions:,} positions in {size.positions // book.PER_SERIES:,} series")
    administer("CREATE DATABASE empty")
    within("empty", _found)
    # Loaded once, here, as it would be in a worker that has already done some work.
    calendars.sessions(book.CALENDAR, book.EFFECTIVE.year)
    series = size.adjusted // book.PER_SERIES
    usual = (size.positions // book.PER_SERIES - series - series // 10) // book.USUAL_SERIES
    copy("empty", "large")
    if set(lines) - {"reload", "notice", "mail"}:
        classes = {"BIG": series, "TENTH": series // 10} | book.usual_classes(usual)
        within("large", book.build, classes)
    ratios: Ratios = {}
    steps = {
        "apply": _apply,
        "import": _import,
        "reload": _reload,
        "pages": _pages,
        "notice": _notice,
        "night": _night,
        "mail": _mail,
    }
    for line in (line for line in steps if line in lines):
        ratios |= steps[line](size, rounds)
    for key, ratio in ratios.items():
        verdict = "met" if ratio <= TARGETS[key] else "MISSED"
        _say(f"{key:12} {ratio:6.2f}   target ≤ {TARGETS[key]:<5} {verdict}")
    _say(json.dumps({key: round(ratio, 3) for key, ratio in ratios.items()}))


def _found() -> None:
    call_command("migrate", verbosity=0)
    book.lay_foundations()


def _say(line: str) -> None:
    print(line, flush=True)


def _take(rounds: int, work: Mapping[str, Callable[[], Reading]]) -> list[float]:
    """Median seconds of each. They take turns, so that a slow spell of the machine is shared."""
    taken = [[one() for one in work.values()] for _ in range(rounds)]
    medians = []
    for name, readings in zip(work, zip(*taken, strict=True), strict=True):
        seconds, peak = [r.seconds for r in readings], max(r.megabytes for r in readings)
        medians.append(median(seconds))
        spread = f" ({min(seconds):.2f} to {max(seconds):.2f})" if rounds > 1 else ""
        _say(f"  {name:44} {medians[-1]:7.2f} s{spread}, {peak:.0f} MB")
    return medians


def _apply(size: Size, rounds: int) -> Ratios:
    def applied(symbol: str, new: int, old: int, positions: int) -> Callable[[], Reading]:
        return lambda: on_copy(
            "large", writing.apply, positions, after=(writing.approve, symbol, book.split(new, old))
        )

    many, tenth = size.adjusted, size.adjusted // 10
    plain, split, terms, small = _take(
        rounds,
        {
            f"plain SQL on {many:,} positions": lambda: on_copy("large", writing.plain_sql, "BIG"),
            "a 2-for-1 split of them": applied("BIG", 2, 1, many),
            "a 3-for-2 split, which changes no quantity": applied("BIG", 3, 2, many),
            f"a 2-for-1 split of {tenth:,}": applied("TENTH", 2, 1, tenth),
        },
    )
    return {"apply_split": split / plain, "apply_terms": terms / plain, "growth": split / small}


def _import(size: Size, rounds: int) -> Ratios:
    copy("large", "unloaded")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        within("unloaded", writing.take_out, "BIG", folder)
        plain, loaded = _take(
            rounds,
            {
                f"COPY of {size.adjusted:,} rows": lambda: on_copy(
                    "unloaded", writing.copy_in, folder
                ),
                "importing them from CSV": lambda: on_copy(
                    "unloaded", writing.import_rows, folder, size.adjusted
                ),
            },
        )
    administer("DROP DATABASE unloaded")
    return {"import": loaded / plain}


def _reload(size: Size, rounds: int) -> Ratios:
    copy("empty", "venue")
    with tempfile.TemporaryDirectory() as name:
        given = Path(name), size.adjusted
        within("venue", reloading.prepare, size.adjusted, Path(name))
        plain, loaded = _take(
            rounds,
            {
                f"plain SQL on a daily file of {size.adjusted:,}": lambda: on_copy(
                    "venue", reloading.plain_sql, *given
                ),
                "loading that file": lambda: on_copy("venue", reloading.reload, *given),
            },
        )
    administer("DROP DATABASE venue")
    return {"reload": loaded / plain}


def _pages(size: Size, rounds: int) -> Ratios:
    """The worst page's ratio. The two books are visited in turn."""
    copy("large", "visited")
    copy("empty", "small")
    classes = size.positions // 100 // book.PER_SERIES // book.USUAL_SERIES
    within("small", book.build, book.usual_classes(classes))
    for name in ("visited", "small"):
        within(name, reading.make_history, size.history)
    ratios = []
    with process_on("visited") as large, process_on("small") as small:
        for page in reading.PAGES:
            taken = [
                [process.submit(reading.visit, page).result() for process in (large, small)]
                for _ in range(_WARM_UP + size.visits * rounds)
            ]
            slow, quick = map(reading.p95, zip(*taken[_WARM_UP:], strict=True))
            _say(
                f"  {'p95 of ' + page:44} {slow * 1000:7.0f} ms, {quick * 1000:.0f} on a hundredth"
            )
            ratios.append(slow / quick)
    administer("DROP DATABASE visited WITH (FORCE)")
    return {"pages": max(ratios)}


def _notice(size: Size, rounds: int) -> Ratios:
    if size.notice:
        name = f"a notice of {size.notice:,} series, 2 languages"
        _take(rounds, {name: lambda: on_copy("empty", reading.long_notice, size.notice)})
    return {}


def _night(size: Size, rounds: int) -> Ratios:
    if size.night:
        copy("large", "evening")
        within("evening", night.sign_off_night, size.night)
        for count in (1, 2):
            name = f"a night of {size.night} actions, workers: {count}"
            _say(f"  {name:44} {on_copy('evening', night.work_night, count).seconds:7.2f} s")
    return {}


def _mail(size: Size, rounds: int) -> Ratios:
    if not size.night:
        return {}
    idle, loaded = on_copy("empty", slow_mail.due_to_applied, 5 * rounds)
    _say(f"  {'due to applied, idle':44} {idle:7.2f} s")
    _say(f"  {f'with {slow_mail.MAILS:,} mails on a slow server':44} {loaded:7.2f} s")
    return {"mail": loaded / idle}
