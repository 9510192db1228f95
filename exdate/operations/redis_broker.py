"""kombu's Redis transport, mended so that a worker outlives an outage that meets it at work."""

from typing import Any

from kombu.transport import redis, virtual


class QoS(redis.QoS):
    """Frees a finished message's slot even when Redis cannot be told.

    kombu keeps the slot, and a worker with none left never asks Redis for anything again, so it
    does not even notice the lost connection. At worst the message comes twice, which is harmless.
    """

    def ack(self, delivery_tag: Any) -> None:
        try:
            super().ack(delivery_tag)
        finally:
            virtual.QoS.ack(self, delivery_tag)

    def reject(self, delivery_tag: Any, requeue: bool = False) -> None:
        try:
            super().reject(delivery_tag, requeue)
        finally:
            virtual.QoS.ack(self, delivery_tag)


class Channel(redis.Channel):
    QoS = QoS


class Transport(redis.Transport):
    Channel = Channel
