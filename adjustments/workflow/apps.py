from django.apps import AppConfig


class WorkflowConfig(AppConfig):
    name = "adjustments.workflow"

    def import_models(self) -> None:
        super().import_models()
        from adjustments.workflow import hand_over_models  # noqa: F401

    def ready(self) -> None:
        from adjustments.book import changes
        from adjustments.workflow import rechecking

        changes.watchers.append(rechecking.watch)
