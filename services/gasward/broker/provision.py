"""Making sure that the topics exist, whether or not the cluster lets us create them."""

import asyncio
import logging
from collections.abc import Collection

from aiokafka import AIOKafkaProducer
from aiokafka.admin import NewTopic
from aiokafka.errors import KafkaError

from gasward.broker.connection import BrokerError, Connection
from gasward.broker.topics import DEFAULT_PARTITIONS, TopicSpec

log = logging.getLogger(__name__)
CREATE_TIMEOUT_S = 10.0
APPEAR_TIMEOUT_S = 15.0
USUAL_REPLICAS = 3


async def ensure_topics(
    connection: Connection,
    names: Collection[str] | None = None,
    partitions: int = DEFAULT_PARTITIONS,
    replicas: int | None = None,
    *,
    create: bool = True,
) -> dict[str, int]:
    """Create what is missing of these topics, or of all; return each one's partition count."""
    specs = [spec for spec in connection.topics.specs() if names is None or spec.name in names]
    async with connection.producer(enable_idempotence=False) as producer:
        cluster = await producer.client.fetch_all_metadata()
        missing = [spec for spec in specs if spec.name not in cluster.topics()]
        if missing and not create:
            raise BrokerError(f"there is no topic {missing[0].name}. Is --prefix right?")
        if missing:
            # The state table mirrors the journal, partition for partition.
            twins = (connection.topics.journal, connection.topics.state)
            known = [len(found) for t in twins if (found := cluster.partitions_for_topic(t))]
            counts = dict.fromkeys(twins, known[0]) if known else {}
            replicas = replicas or min(USUAL_REPLICAS, len(cluster.brokers()))
            await _try_to_create(connection, missing, counts, partitions, replicas)
        return {spec.name: await _partition_count(producer, spec.name) for spec in specs}


async def _try_to_create(
    connection: Connection,
    specs: list[TopicSpec],
    counts: dict[str, int],
    partitions: int,
    replicas: int,
) -> None:
    wanted = [
        NewTopic(s.name, counts.get(s.name, partitions), replicas, topic_configs=s.settings)
        for s in specs
    ]
    try:
        async with asyncio.timeout(CREATE_TIMEOUT_S), connection.admin() as admin:
            await admin.create_topics(wanted)
    # aiokafka raises AttributeError if the cluster names no controller.
    except (KafkaError, BrokerError, TimeoutError, AttributeError) as error:
        # The broker may still make them on first use; if not, the wait for them says so.
        log.info("The broker would not create topics on request (%s).", type(error).__name__)


async def _partition_count(producer: AIOKafkaProducer, topic: str) -> int:
    cause = "it does not exist"
    try:
        async with asyncio.timeout(APPEAR_TIMEOUT_S):
            return len(await producer.partitions_for(topic))
    except KafkaError as error:
        cause = type(error).__name__
    except TimeoutError:
        pass
    raise BrokerError(
        f"cannot use or create the topic {topic}: {cause}. "
        "`gasward topics` lists what to ask the cluster's administrator for."
    )
