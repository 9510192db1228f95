"""The tables on the import pages."""

from django.http import HttpRequest
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from adjustments.engine.contracts import label_of
from adjustments.imports.models import Import, Kind, Status
from common.ui import formats
from common.ui.lists import Column, Filter, Listing

_TONES: dict[str, str] = {
    Status.CHECKING: "info",
    Status.LOADING: "info",
    Status.QUESTION: "warn",
    Status.READY: "warn",
    Status.LOADED: "ok",
    Status.UNCHANGED: "ok",
    Status.REFUSED: "bad",
    Status.FAILED: "bad",
}


def tone_of(job: Import) -> str:
    if job.status == Status.RECONCILED:
        return "warn" if job.summary["differences"] else "ok"
    if job.status == Status.LOADED and (job.summary.get("held") or job.summary.get("to_restate")):
        return "warn"
    return _TONES.get(job.status, "")


def imports(request: HttpRequest) -> Listing:
    return Listing(
        request,
        Import.objects.select_related("uploaded_by"),
        title=_("Imports"),
        order="-uploaded_at",
        empty=_("No file is loaded yet. Start with classes, then positions and prices."),
        columns=[
            Column("name", _("File"), sort=True, link=Import.get_absolute_url),
            Column("kind", _("Content"), sort=True, value=Import.get_kind_display),
            Column("as_of", _("As of"), sort=True),
            Column(
                "status", _("Status"), sort=True, value=Import.get_status_display, badge=tone_of
            ),
            Column("rows", _("Rows"), kind="num", value=lambda job: job.summary.get("rows")),
            Column(
                "differences",
                _("Differences"),
                kind="num",
                value=lambda job: job.summary.get("differences"),
            ),
            Column("uploaded_by__username", _("Sent by"), sort=True),
            Column("uploaded_at", _("Received"), sort=True),
        ],
        search=["name"],
        filters=[
            Filter("kind", _("Content"), Kind.choices),
            Filter("status", _("Status"), Status.choices),
            Filter("as_of", _("As of"), date=True),
        ],
    )


def bad_rows(request: HttpRequest, job: Import) -> Listing:
    columns = [
        Column("row", _("Row"), kind="code", sort=True),
        Column("cause", _("Cause"), sort=True),
    ]
    return Listing(
        request,
        job.bad_rows.all(),
        title=_("Bad rows"),
        columns=columns,
        search=["cause"],
        order="row",
    )


def subjects(job: Import) -> str:
    """What the entries of a summary's ``classes`` are."""
    return _("Clearing members") if job.kind == Kind.MEMBERS else _("Classes")


def classes(request: HttpRequest, job: Import) -> Listing:
    of_members = job.kind == Kind.MEMBERS
    columns = [Column("class", _("Code") if of_members else _("Class"), kind="code", sort=True)]
    if of_members or job.kind == Kind.CLASSES:
        columns += [
            Column("change", _("Change"), value=_class_change, sort=True),
            Column("detail", _("Details") if of_members else _("Deliverable or amendment")),
        ]
    else:
        columns += [
            Column(name, label, kind="num", sort=True) for name, label in count_labels(job).items()
        ]
    if job.kind in {Kind.POSITIONS, Kind.RECONCILIATION}:
        columns += [
            Column("book_open_interest", _("Open interest in the book"), kind="num", sort=True),
            Column("file_open_interest", _("Open interest in the file"), kind="num", sort=True),
        ]
    rows = job.summary["classes"]
    return Listing(request, rows, title=subjects(job), columns=columns, search=["class"])


def count_labels(job: Import) -> dict[str, str]:
    if job.kind == Kind.RECONCILIATION:
        return {
            "added": _("Only in the file"),
            "changed": _("Quantities differ"),
            "removed": _("Only in the book"),
        }
    labels = {"added": pgettext("import", "Added"), "changed": pgettext("import", "Changed")}
    if job.kind == Kind.POSITIONS:
        labels["removed"] = pgettext("import", "Removed")
    return labels


def differences(request: HttpRequest, job: Import) -> Listing:
    if job.kind == Kind.PRICES:
        columns = [
            _price("book_price", _("Price in the book")),
            _price("file_price", _("Price in the file")),
        ]
    else:
        columns = [
            Column("member", _("Member"), kind="code", sort=True),
            Column("account", _("Account"), kind="code", sort=True),
            Column("book_long", _("Long in the book"), kind="num", sort=True),
            Column("file_long", _("Long in the file"), kind="num", sort=True),
            Column("book_short", _("Short in the book"), kind="num", sort=True),
            Column("file_short", _("Short in the file"), kind="num", sort=True),
        ]
    title = _("Breaks") if job.kind == Kind.RECONCILIATION else _("Changes")
    return Listing(
        request,
        job.lines.filter(is_imbalance=False).order_by("pk"),
        title=title,
        columns=[*_series(), *columns],
        search=["symbol", "member", "account"],
        empty=_("The file agrees with the book."),
    )


def imbalances(request: HttpRequest, job: Import) -> Listing:
    columns = [
        Column("file_long", _("Long in the file"), kind="num", sort=True),
        Column("file_short", _("Short in the file"), kind="num", sort=True),
        Column(
            "gap", _("Difference"), kind="num", value=lambda row: row.file_long - row.file_short
        ),
    ]
    return Listing(
        request,
        job.lines.filter(is_imbalance=True).order_by("pk"),
        title=_("Unbalanced series"),
        columns=[*_series(), *columns],
        search=["symbol"],
        empty=_("Longs match shorts in every series."),
    )


def _series() -> list[Column]:
    return [
        Column(
            "symbol",
            _("Class"),
            kind="code",
            sort=True,
            value=lambda line: label_of(line.symbol, line.version),
        ),
        Column("expiry", _("Expiry"), sort=True),
        _price("strike", _("Strike")),
        Column("right", _("Call or put"), kind="code"),
    ]


def _price(name: str, label: str) -> Column:
    def show(line: object) -> str:
        return "" if (value := getattr(line, name)) is None else formats.number(value, 2)

    return Column(name, label, kind="num", sort=True, show=show)


def _class_change(row: dict[str, int]) -> str:
    if row["added"]:
        return _("New class")
    return _("Amended class") if row["changed"] else _("No change")
