from celery import shared_task

from notices.portal import reach


@shared_task(name="portal.sweep")
def sweep() -> None:
    reach.catch_up()
