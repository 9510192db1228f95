"""The hook by which delivery learns of a notice."""

from django.dispatch import Signal

# Sent with ``notice`` and ``now`` inside the publishing transaction, once the files are saved and
# before the audit entry. A receiver that raises undoes the publication, which is tried again.
notice_published = Signal()
