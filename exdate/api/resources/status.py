"""The installation's status."""

from typing import Any

from rest_framework import serializers

from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Shape
from exdate.operations import checks, release
from exdate.operations.monitoring import status, trial_mail
from members.roles import Role

routes = Routes("Status")


class StatusLine(Shape):
    key = serializers.CharField()
    title = serializers.CharField()
    state = serializers.ChoiceField([status.OK, status.WARN, status.BAD])
    detail = serializers.CharField()


class SettingWarning(Shape):
    code = serializers.CharField(source="id")
    detail = serializers.CharField(source="msg")


class InstallationStatus(Shape):
    version = serializers.CharField()
    lines = StatusLine(many=True)
    warnings = SettingWarning(many=True)


class MailTested(Shape):
    detail = serializers.CharField()


@routes.get("status/", [Role.ADMINISTRATOR], reply=InstallationStatus, snapshot=False)
def get_status(call: Call) -> dict[str, Any]:
    """Get the state of the database, broker, workers, mail, calendars, backup and `verify`."""
    lines, warnings = status.read(call.now), checks.of_settings()
    return {"version": release.version(), "lines": lines, "warnings": warnings}


@routes.post("status/test-mail/", [Role.ADMINISTRATOR], reply=MailTested, effect="stepwise")
def send_test_mail(call: Call) -> dict[str, str]:
    """Send a test message to your own address."""
    return {"detail": trial_mail.send_test_mail(**call.by)}
