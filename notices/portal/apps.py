from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "notices.portal"

    def ready(self) -> None:
        from notices.portal.reach import on_publication, on_restatement
        from notices.signals import action_restated, notice_published

        notice_published.connect(on_publication)
        action_restated.connect(on_restatement)
