"""The running parts of a gateway, as its routes see them."""

from dataclasses import dataclass

from gasward.broker.topics import Topics
from gasward.gateway.alertmanager import AlertmanagerFeed
from gasward.gateway.audit import AuditTrail
from gasward.gateway.cmms.feed import Feed
from gasward.gateway.cmms.orders.cmms import Cmms
from gasward.gateway.cmms.outlet import Outlet
from gasward.gateway.health import Health
from gasward.gateway.log.reader import LogReader
from gasward.gateway.metrics import Metrics
from gasward.gateway.picture.board import Board
from gasward.gateway.picture.defect_maps import DefectMaps
from gasward.gateway.picture.histories import Histories
from gasward.gateway.picture.latest_values import LatestValues
from gasward.gateway.picture.prognoses import PrognosisFollower
from gasward.gateway.picture.pulse import Pulse
from gasward.gateway.picture.ranking import RecentRanking
from gasward.gateway.picture.revisions import RevisionFollower
from gasward.gateway.posting import Poster
from gasward.gateway.programme.desk import ProgrammeDesk
from gasward.gateway.settings import GatewaySettings


@dataclass(frozen=True)
class Parts:
    settings: GatewaySettings
    topics: Topics
    metrics: Metrics
    health: Health
    board: Board
    ranking: RecentRanking
    revisions: RevisionFollower
    prognoses: PrognosisFollower
    pulse: Pulse
    reader: LogReader
    histories: Histories
    defect_maps: DefectMaps
    feed: Feed
    poster: Poster
    programme: ProgrammeDesk
    audit: AuditTrail
    values: LatestValues
    # Those of the webhooks, and last that of the CMMS.
    outlets: list[Outlet]
    cmms: Cmms | None
    alertmanagers: list[AlertmanagerFeed]
