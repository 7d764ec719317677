import asyncio

from gasward.broker.connection import Connection
from gasward.broker.provision import ensure_topics
from gasward.broker.topics import Topics
from gasward.gateway import ranges


def test_a_long_partition_is_read_whole_at_its_end_and_sampled_back_to_its_start(
    plant, monkeypatch
):
    monkeypatch.setattr(ranges, "WINDOW_BYTES", 1000)
    connection = Connection(plant.address, Topics(plant.prefix))

    async def read(most_windows):
        counts = await ensure_topics(connection, [plant.topic("journal")], partitions=1)
        if most_windows is None:
            plant.send([b"x" * 50] * 500, topic="journal", partition=0)
        async with ranges.range_reader(connection, counts) as reader:
            partition = reader.partitions(plant.topic("journal"))[0]
            windows = [w async for w in reader.backwards(partition, 0, 500, most_windows)]
        offsets = sorted(record.offset for window in windows for record in window.records)
        return offsets, any(window.after_gap for window in windows)

    assert asyncio.run(read(None)) == (list(range(500)), False)
    offsets, has_gaps = asyncio.run(read(10))
    assert (offsets[0], offsets[-50:], has_gaps) == (0, list(range(450, 500)), True)
    assert len(offsets) < 120
