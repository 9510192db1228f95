"""A model's own validation, as a verb's refusal."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Model
from django.utils.translation import gettext

from common.refusals import Conflict, Refused


def save_checked(instance: Model, **values: Any) -> dict[str, list[Any]]:
    """Set, validate and save the values; return ``[before, after]`` for each that changed."""
    changes = {}
    for name, value in values.items():
        if isinstance(value, str) and any(c < " " or "\ud800" <= c <= "\udfff" for c in value):
            raise Refused(gettext("This holds a character that cannot be stored."), field=name)
        if getattr(instance, name) != value:
            changes[name] = [getattr(instance, name), value]
            setattr(instance, name, value)
    try:
        instance.full_clean(exclude={f.name for f in instance._meta.fields} - values.keys())
        with transaction.atomic():
            instance.save(update_fields=None if instance._state.adding else list(changes))
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Refused(messages[0], field="" if field == NON_FIELD_ERRORS else field) from error
    except IntegrityError as error:
        raise Conflict(gettext("Somebody else has just saved the same thing.")) from error
    return changes
