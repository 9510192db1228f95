from django.apps import AppConfig


class WorkflowConfig(AppConfig):
    name = "adjustments.workflow"

    def ready(self) -> None:
        from adjustments.book import changes
        from adjustments.workflow import rechecking

        changes.watchers.append(rechecking.watch)
