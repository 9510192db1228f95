"""Each venue's name, logo and standard wording."""

import unicodedata
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from adjustments.book.changes import changing
from adjustments.book.models import Venue
from adjustments.engine.rulebook import LANGUAGES
from common.refusals import Conflict, Refused
from members import audit
from members.models import User
from members.roles import Role, require_role
from notices.logos import read_logo
from notices.models import Letterhead, Logo
from notices.paragraphs import PARAGRAPHS

Texts = dict[str, dict[str, str]]


def letterhead_of(venue: Venue) -> Letterhead:
    """The venue's row, or an unsaved blank one."""
    return Letterhead.objects.filter(venue=venue).first() or Letterhead(venue=venue)


def default_text(venue: Venue, key: str, language: str) -> str:
    with translation.override(language):
        return venue.name if key == "name" else str(PARAGRAPHS[key].default)


def snapshot(venue: Venue) -> dict[str, Any]:
    """Every text as it stands, defaults included, to be kept with a notice."""
    row = letterhead_of(venue)

    def text(key: str, language: str) -> str:
        sources = (language, *LANGUAGES) if PARAGRAPHS[key].shared else (language,)
        own = (row.texts.get(source, {}).get(key) for source in sources)
        return next(filter(None, own), None) or default_text(venue, key, language)

    return {
        "logo": row.logo_id,
        "paper": "us-letter" if venue.time_zone.startswith("America/") else "a4",
        "texts": {code: {key: text(key, code) for key in PARAGRAPHS} for code in LANGUAGES},
    }


def save_letterhead(
    *,
    actor: User | None,
    venue: Venue,
    texts: Mapping[str, Mapping[str, str]],
    now: datetime,
    edit: int | None = None,
    logo: bytes | None = None,
    remove_logo: bool = False,
) -> Letterhead:
    """Replace the venue's own texts, given by language and key. A blank one takes its default.

    ``edit`` is the letterhead's as it was shown. The logo stays unless one is given or it is
    removed. ``actor`` is None for a command.
    """
    if actor is not None:
        require_role(actor, Role.ADMINISTRATOR)
    cleaned = _cleaned(texts)
    picture = None if logo is None else read_logo(logo)
    with changing(actor, now, venue):
        row = Letterhead.objects.select_for_update().get_or_create(venue=venue)[0]
        if edit not in (None, row.edit):
            message = _("This changed after you opened it, so nothing was saved. Open it again.")
            raise Conflict(message, code="stale")
        changed = {
            f"{language}.{key}": new
            for language in LANGUAGES
            for key in PARAGRAPHS
            if (new := cleaned[language].get(key, "")) != row.texts.get(language, {}).get(key, "")
        }
        if picture:
            Logo.objects.bulk_create([picture], ignore_conflicts=True)
        if picture or remove_logo:
            row.logo = picture
        row.texts, row.edit = cleaned, row.edit + 1
        row.save()
        audit.record(
            actor=actor,
            verb="letterhead.saved",
            subject=venue,
            now=now,
            changed=changed,
            logo=row.logo_id,
        )
    return row


def _cleaned(texts: Mapping[str, Mapping[str, str]]) -> Texts:
    cleaned: Texts = {language: {} for language in LANGUAGES}
    for language, given in texts.items():
        _check_known(language, LANGUAGES, f"texts.{language}")
        for key, value in given.items():
            path = f"texts.{language}.{key}"
            _check_known(key, PARAGRAPHS, path)
            most = PARAGRAPHS[key].most
            text = "\n".join(" ".join(line.split()) for line in value.strip().splitlines())
            if len(text) > most:
                message = _("Enter text of at most %(most)s characters.") % {"most": most}
                raise Refused(message, field=path)
            if any(unicodedata.category(c) in ("Cc", "Cs") for c in text.replace("\n", "")):
                raise Refused(_("This text holds a control character."), field=path)
            if text:
                cleaned[language][key] = text
    return cleaned


def _check_known(name: str, known: Any, path: str) -> None:
    if name not in known:
        raise Refused(_("Choose one of: %(names)s.") % {"names": ", ".join(known)}, field=path)
