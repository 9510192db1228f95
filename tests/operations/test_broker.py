"""The embedded broker."""

from concurrent.futures import ThreadPoolExecutor
from queue import Empty

import pytest
from kombu import Connection

from exdate.operations.broker import Transport


def connect(folder):
    options = dict.fromkeys(["data_folder_in", "data_folder_out"], str(folder))
    return Connection(transport=Transport, transport_options=options)


def test_racing_writers_and_readers_pass_each_message_exactly_once(tmp_path):
    def write_and_read(writer):
        taken = []
        with connect(tmp_path) as connection:
            channel = connection.channel()
            for number in range(200):
                channel._put("tasks", [writer, number])
                while len(taken) <= number:
                    try:
                        taken.append(tuple(channel._get("tasks")))
                    except Empty:
                        if not any(tmp_path.iterdir()):
                            return taken
        return taken

    with ThreadPoolExecutor(4) as pool:
        taken = [message for batch in pool.map(write_and_read, range(4)) for message in batch]
    assert sorted(taken) == [(writer, number) for writer in range(4) for number in range(200)]


def test_a_message_emptied_by_a_power_cut_is_passed_over(tmp_path):
    (tmp_path / "0_torn.tasks.msg").touch()
    with connect(tmp_path) as connection:
        channel = connection.channel()
        channel._put("tasks", "whole")
        assert channel._get("tasks") == "whole"
        with pytest.raises(Empty):
            channel._get("tasks")
