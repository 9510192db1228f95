from django.apps import AppConfig


class DeliveryConfig(AppConfig):
    name = "notices.delivery"

    def ready(self) -> None:
        from notices.delivery.statement_mail import queue_mail
        from notices.signals import action_restated

        action_restated.connect(queue_mail)
