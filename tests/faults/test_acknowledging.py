"""Redis goes away between a worker's taking a message and its finishing with it."""

import kombu
import pytest
import redis


@pytest.mark.parametrize("verb", ["ack", "reject"])
@pytest.mark.parametrize(
    ("transport", "goes_on"),
    # kombu's own is the control. Once that goes on too, our redis_broker.py can be removed.
    [("redis", True), ("kombu.transport.redis:Transport", False)],
)
def test_a_worker_that_cannot_acknowledge_still_takes_more(redis_server, transport, goes_on, verb):
    with kombu.Connection("127.0.0.1", port=redis_server.port, transport=transport) as connection:
        queue = connection.SimpleQueue("work")
        queue.channel.basic_qos(prefetch_count=1)
        queue.put("one")
        message = queue.get_nowait()
        redis_server.kill()
        with pytest.raises(redis.ConnectionError):
            getattr(message, verb)()
        redis_server.restart()
        assert queue.channel.qos.can_consume() == goes_on
