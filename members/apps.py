from celery.signals import worker_init
from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.core import checks


class MembersConfig(AppConfig):
    name = "members"

    def ready(self) -> None:
        from members import production
        from members.logins import sessions

        checks.register(production.demo_login_errors, checks.Tags.security, deploy=True)
        worker_init.connect(production.refuse_demo_logins)
        user_logged_in.connect(sessions.note_activity)
