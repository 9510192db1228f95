"""How the product behaves at this installation."""

import os

from exdate.settings.environment import HOME, PRODUCTION, flag, whole_number

EXDATE_HOME = HOME
EXDATE_PRODUCTION = PRODUCTION
# The address that links in e-mail and feeds start with.
EXDATE_BASE_URL = os.environ.get("EXDATE_BASE_URL", "http://127.0.0.1:8000").rstrip("/")
# A folder of the installation's own rulebooks, one TOML file each.
EXDATE_RULEBOOKS = os.environ.get("EXDATE_RULEBOOKS") or str(HOME / "rulebooks")
# Whether the approver keys the main terms again from the issuer's document.
EXDATE_REKEY = flag("EXDATE_REKEY", default=True)
# Whether published notices (never statements) can be read without a login.
EXDATE_PUBLIC_NOTICES = flag("EXDATE_PUBLIC_NOTICES")
# How long after the close a missing position file counts as late.
EXDATE_LATE_MINUTES = whole_number("EXDATE_LATE_MINUTES", default=120)
# Writes the notices that the workflow asks for; named here because imports run the other way.
EXDATE_PUBLISHER = "notices.publishing.Publisher"
# Tells imports of signed-off actions, and restates applied ones, for the same reason.
EXDATE_ACTIONS = "adjustments.workflow.closes.Actions"
# Words the audit details of the applications above members, for the same reason.
EXDATE_AUDIT_WORDS = "exdate.audit_words.take"
