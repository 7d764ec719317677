"""The running parts of a gateway, as its routes see them."""

from dataclasses import dataclass

from aiokafka import AIOKafkaProducer

from gasward.broker.topics import Topics
from gasward.gateway.alertmanager import AlertmanagerFeed
from gasward.gateway.cmms.feed import Feed
from gasward.gateway.cmms.webhook import Webhook
from gasward.gateway.metrics import Metrics
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.following import Follower
from gasward.gateway.picture.histories import Histories
from gasward.gateway.picture.pulse import Pulse
from gasward.gateway.picture.ranking import RecentRanking
from gasward.gateway.ranges import RangeReader
from gasward.gateway.settings import GatewaySettings


@dataclass(frozen=True)
class Parts:
    settings: GatewaySettings
    topics: Topics
    metrics: Metrics
    board: Board
    ranking: RecentRanking
    follower: Follower
    pulse: Pulse
    reader: RangeReader
    histories: Histories
    feed: Feed
    producer: AIOKafkaProducer
    webhooks: list[Webhook]
    alertmanagers: list[AlertmanagerFeed]

    @property
    def ready(self) -> bool:
        return self.follower.caught_up and self.pulse.broker_up
