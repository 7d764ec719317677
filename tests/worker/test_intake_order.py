from types import SimpleNamespace

from gasward.worker.intake_agent import in_order_of_sending


def merged(*partitions):
    records = [[SimpleNamespace(timestamp=ms) for ms in partition] for partition in partitions]
    return [record.timestamp for record in in_order_of_sending(records)]


def test_partitions_are_merged_by_the_time_of_sending():
    assert merged([1, 4, 5], [2, 3, 6]) == [1, 2, 3, 4, 5, 6]


def test_a_partition_keeps_its_order_when_its_producers_clocks_disagree():
    assert merged([5, 1, 7], [2, 6]) == [2, 5, 1, 6, 7]
