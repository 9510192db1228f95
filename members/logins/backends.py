from typing import Any

from django.contrib.auth.backends import ModelBackend

from members.models import User

PATH = "members.logins.backends.PasswordBackend"


class PasswordBackend(ModelBackend):
    """Asked at login and on every request, so a deactivation ends sessions at once."""

    def user_can_authenticate(self, user: Any) -> bool:
        return user.can_log_in

    def get_user(self, user_id: int) -> User | None:
        user = User.objects.select_related("member").filter(pk=user_id).first()
        return user if user and user.can_log_in else None
