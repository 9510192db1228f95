"""Reading and writing bodies. No number passes through a float in either direction."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.utils.translation import gettext as _
from rest_framework import negotiation, parsers, renderers
from rest_framework.utils.encoders import JSONEncoder

from adjustments.engine import fields
from adjustments.engine.documents import load_json
from adjustments.wording import refusing
from common.refusals import Refused
from exdate.api.core.errors import TooLarge

MAX_JSON_MB = 2
# Room for an upload's other fields, so that the verb is the judge of a file near its limit.
_ENVELOPE_BYTES = 2**16
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class JsonParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        content = stream.read(MAX_JSON_MB * 2**20 + 1)
        if len(content) > MAX_JSON_MB * 2**20:
            raise _too_large(MAX_JSON_MB)
        with refusing():
            data = load_json(content)
            _check(data, "")
        return data


class UploadParser(parsers.MultiPartParser):
    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        limit = parser_context["view"].operation.upload_mb
        length = int(parser_context["request"].META["CONTENT_LENGTH"])
        if limit and length > limit * 2**20 + _ENVELOPE_BYTES:
            raise _too_large(limit)
        return super().parse(stream, media_type, parser_context)


class _Encoder(JSONEncoder):
    def default(self, value: Any) -> Any:
        return f"{value:f}" if isinstance(value, Decimal) else super().default(value)


def encoded(data: Any, **options: Any) -> bytes:
    text = json.dumps(data, cls=_Encoder, ensure_ascii=False, separators=(",", ":"), **options)
    # A lone surrogate, which a refusal may quote, comes out as its JSON escape.
    return text.encode(errors="backslashreplace")


class JsonRenderer(renderers.JSONRenderer):
    def render(self, data: Any, accepted_media_type: Any = None, context: Any = None) -> bytes:
        return b"" if data is None else encoded(data)


class Negotiation(negotiation.DefaultContentNegotiation):
    """Each address has one form, so asking for a PDF must not get a JSON renderer's refusal."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def _too_large(limit: int) -> TooLarge:
    return TooLarge(_("This request is larger than the limit of %(limit)s MB.") % {"limit": limit})


def _check(value: Any, path: str) -> None:
    if isinstance(value, Mapping):
        for key, item in value.items():
            _check(key, path)
            _check(item, f"{path}.{key[:60]}" if path else key[:60])
    elif isinstance(value, list):
        for index, item in enumerate(value):
            _check(item, f"{path}[{index}]")
    elif isinstance(value, Decimal):
        fields.number(value, path, signed=True)
    elif isinstance(value, str) and _UNSTORABLE.search(value):
        raise Refused(_("This holds a character that cannot be stored."), field=path)
