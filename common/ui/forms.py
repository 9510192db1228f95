"""How forms are drawn, and how a verb's refusal reaches them."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.forms import BaseForm
from django.forms.renderers import TemplatesSetting

from common.refusals import Refused


class Renderer(TemplatesSetting):
    form_template_name = "ui/form.html"
    field_template_name = "ui/field.html"


def add_refusal(form: BaseForm, refusal: Refused) -> None:
    """Show a refusal at its field of a bound form, or at the top if the form has no such field.

    The path ``event.ratio.new`` finds ``event.ratio.new``, ``event_ratio_new``, ``ratio.new``,
    ``ratio_new`` or ``new``, in that order.
    """
    parts = refusal.field.split(".")
    names = (joint.join(parts[start:]) for start in range(len(parts)) for joint in "._")
    form.add_error(next((name for name in names if name in form.fields), None), refusal.message)


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """Put a ``Refused`` raised in the block on the form, and carry on after the block."""
    try:
        yield
    except Refused as refusal:
        add_refusal(form, refusal)
