from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "notices.portal"

    def ready(self) -> None:
        from notices.portal.reach import on_publication
        from notices.signals import notice_published

        notice_published.connect(on_publication)
