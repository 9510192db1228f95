"""Published notices, their files, and who has acknowledged them."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from common import spreadsheets, streams
from common.refusals import Refused
from exdate.api.core import lists
from exdate.api.core.operations import EVERYONE, Call, Routes
from exdate.api.core.shapes import Id, Row, Shape, text_at
from members.roles import STAFF, Role
from notices.models import MEDIA_TYPES, Notice, NoticeFile, Stage
from notices.portal import acknowledging, bundles, finding
from notices.portal.models import Acknowledgement

routes = Routes("Notices")

_FORMATS = [each.value for each in finding.DOWNLOADS]


class NoticeSummary(Row):
    venue = text_at("venue.code")
    title = serializers.CharField()
    languages = serializers.ListField(child=serializers.CharField())
    symbols = serializers.SerializerMethodField(help_text="Old and new symbols, ISINs and CUSIPs.")
    superseded = serializers.BooleanField()
    touches_firm = serializers.BooleanField(allow_null=True, help_text="For a member.")
    acknowledged_at = serializers.DateTimeField(allow_null=True, help_text="For a member.")
    firms_affected = serializers.IntegerField(allow_null=True, help_text="For staff.")
    firms_outstanding = serializers.IntegerField(allow_null=True, help_text="For staff.")

    class Meta:
        model = Notice
        fields: tuple[str, ...] = (
            *("id", "number", "venue", "stage", "title", "languages", "symbols", "date"),
            *("effective_date", "published_at", "action", "previous", "parent", "superseded"),
            *("touches_firm", "acknowledged_at", "firms_affected", "firms_outstanding"),
        )

    def get_symbols(self, notice: Notice) -> list[str]:
        return notice.symbols.split()


class NoticeFileSerializer(Row):
    filename = serializers.CharField()

    class Meta:
        model = NoticeFile
        fields = ("language", "format", "filename", "size", "sha256")


class NoticeSerializer(NoticeSummary):
    files = serializers.SerializerMethodField()
    related = serializers.SerializerMethodField(help_text="The venue's notices on this event.")

    class Meta(NoticeSummary.Meta):
        fields = (*NoticeSummary.Meta.fields, "files", "related")

    @extend_schema_field(NoticeFileSerializer(many=True))
    def get_files(self, notice: Notice) -> Any:
        return NoticeFileSerializer(finding.files_of([notice]), many=True).data

    def get_related(self, notice: Notice) -> list[int]:
        return [other.pk for other in finding.related_notices(notice) if other.pk != notice.pk]


class AcknowledgementSerializer(Row):
    member = text_at("member.code")
    by = text_at("user.username")

    class Meta:
        model = Acknowledgement
        fields = ("notice", "member", "by", "at")


class Standing(Shape):
    member = text_at("firm.code")
    affected = serializers.BooleanField()
    by = text_at("acknowledgement.user.username", null=True)
    at = serializers.DateTimeField(source="acknowledgement.at", allow_null=True)


class Bundle(Shape):
    id = serializers.ListField(child=Id(), max_length=bundles.MAX_NOTICES, required=False)
    language = serializers.ChoiceField([code for code, _name in settings.LANGUAGES], required=False)
    format = serializers.ChoiceField(_FORMATS, required=False)


class NoticeFilters(lists.Filters):
    q = lists.Search(*finding.SEARCHED)
    number = lists.Exact()
    venue = lists.Exact("venue__code")
    stage = lists.Choice(choices=Stage.choices)
    action = lists.Whole()
    superseded = lists.Flag()
    issued_from = lists.Day("date", "gte")
    issued_to = lists.Day("date", "lte")
    effective_from = lists.Day("effective_date", "gte")
    effective_to = lists.Day("effective_date", "lte")
    touches_firm = lists.Flag(method="for_firm", help_text="For a member.")
    to_acknowledge = lists.Flag(method="for_firm", help_text="For a member.")
    ordering = lists.Ordering("id", "date", "effective_date", "published_at")

    def for_firm(self, rows: QuerySet[Any], name: str, wanted: bool) -> QuerySet[Any]:
        if finding.firm_of(self.request.user) is None:
            raise Refused(_("Your login belongs to no clearing member."), field=name)
        if name == "touches_firm":
            return rows.filter(touches_firm=wanted)
        waiting = finding.to_acknowledge(rows)
        return waiting if wanted else rows.exclude(pk__in=waiting.values("pk"))


def searched_notices(call: Call, words: str) -> QuerySet[Notice]:
    return lists.Search(*finding.SEARCHED).filter(_readable(call), words)


@routes.get("notices/", EVERYONE, public=True, rows=NoticeSummary, filters=NoticeFilters)
def list_notices(call: Call) -> QuerySet[Notice]:
    """List published notices, newest first."""
    return _readable(call)


@routes.get(
    "notices/zip/", EVERYONE, public=True, query=Bundle, filters=NoticeFilters, files=[streams.ZIP]
)
def download_notices(call: Call) -> HttpResponseBase:
    """Download the files of the notices that match, as one ZIP."""
    asked, notices = call.query, call.filtered(_readable(call))
    parts = bundles.bundle(
        notices.filter(pk__in=asked["id"]) if asked.get("id") else notices,
        now=call.now,
        language=asked.get("language", ""),
        formats=[asked["format"]] if asked.get("format") else finding.DOWNLOADS,
    )
    return streams.streamed(parts, f"notices-{call.now:%Y-%m-%d}.zip", streams.ZIP)


@routes.get("notices/<id:pk>/", EVERYONE, public=True, reply=NoticeSerializer)
def get_notice(call: Call, pk: int) -> Notice:
    """Get a notice, with the list of its files."""
    return _notice(call, pk)


@routes.get(
    "notices/<id:pk>/files/<slug:language>/<slug:format>/",
    EVERYONE,
    public=True,
    files=[MEDIA_TYPES[each] for each in _FORMATS],
)
def download_notice(call: Call, pk: int, language: str, format: str) -> HttpResponse:
    """Download a notice as `pdf`, `csv`, `xlsx`, `json` or `xml`, exactly as it was published."""
    files = _notice(call, pk).files.filter(format__in=_FORMATS)
    file = get_object_or_404(files, language=language, format=format)
    return spreadsheets.download(bytes(file.content), file.filename, file.media_type)


@routes.post("notices/<id:pk>/acknowledge/", [Role.MEMBER], reply=AcknowledgementSerializer)
def acknowledge_notice(call: Call, pk: int) -> Acknowledgement:
    """Acknowledge a notice for your firm. Doing so again changes nothing."""
    return acknowledging.acknowledge(**call.by, notice=_notice(call, pk))


@routes.get("notices/<id:pk>/acknowledgements/", STAFF, rows=Standing)
def list_acknowledgements(call: Call, pk: int) -> list[acknowledging.Standing]:
    """List the firms that are affected or have acknowledged, the outstanding ones first."""
    return acknowledging.standings(actor=call.actor, notice=_notice(call, pk))


def _readable(call: Call) -> QuerySet[Notice]:
    return finding.notices_for(call.request.user)


def _notice(call: Call, pk: int) -> Notice:
    return get_object_or_404(_readable(call), pk=pk)
