from celery import shared_task

from adjustments.book import seals


@shared_task(name="book.sweep")
def sweep() -> None:
    seals.seal_postings()
