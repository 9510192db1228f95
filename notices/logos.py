"""Checks an uploaded logo, since one that cannot be drawn would stop every notice."""

import hashlib
import struct

from django.utils.translation import gettext as _

from common.refusals import Refused
from notices.models import Logo
from notices.renderers import typesetting

MAX_KB, MAX_PIXELS = 256, 4000
_PNG, _JPEG = b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff"
_JPEG_FRAMES = (0xC0, 0xC1, 0xC2)


def read_logo(content: bytes) -> Logo:
    if len(content) > MAX_KB * 1024:
        raise Refused(_("A logo can be at most %(n)s KB.") % {"n": MAX_KB}, field="logo")
    # A small file can unpack to a huge picture, so its size is read before it is drawn.
    size = _size(content)
    if size and max(size) > MAX_PIXELS:
        message = _("A logo can be at most %(n)s pixels wide or high.") % {"n": MAX_PIXELS}
        raise Refused(message, field="logo")
    if not size or not typesetting.can_draw(content):
        raise Refused(_("This file cannot be read as a PNG or JPEG picture."), field="logo")
    kind = "png" if content.startswith(_PNG) else "jpeg"
    return Logo(sha256=hashlib.sha256(content).hexdigest(), format=kind, content=content)


def _size(content: bytes) -> tuple[int, ...] | None:
    try:
        if content.startswith(_PNG):
            return struct.unpack_from(">II", content, 16)
        at = 2
        while content.startswith(_JPEG):
            marker, length = struct.unpack_from(">xBH", content, at)
            if marker in _JPEG_FRAMES:
                return struct.unpack_from(">HH", content, at + 5)
            at += 2 + length
    except struct.error:
        return None
    return None
