"""The hooks by which the portal and delivery learn what there is to tell."""

from django.dispatch import Signal

# Sent with ``notice`` and ``now`` inside the publishing transaction, once the files are saved and
# before the audit entry. A receiver that raises undoes the publication, which is tried again.
notice_published = Signal()

# Sent with ``restatement``, the ids of the ``firms`` whose statements it changed, and ``now``,
# inside its transaction.
action_restated = Signal()
