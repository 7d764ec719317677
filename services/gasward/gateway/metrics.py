"""Every metric of the gateway."""

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector

from gasward.broker.topics import Topics

PREFIX = "gasward_gateway_"


class Metrics:
    def __init__(self, topics: Topics) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.broker_up = self._gauge("broker_up", "1 while the broker answers.")
        self.ready = self._gauge("ready", "1 while the topics are read up to date and writes work.")
        self.unreadable = self._counter("unreadable_records", "Records that could not be read.")
        self.write_failures = self._counter("write_failures", "Writes that failed.", "topic")
        self.rewrites = self._counter(
            "topic_rewrites", "Times that a topic had lost what was read from it.", "topic"
        )
        self.expired = self._counter("expired_records", "Records that expired unread.", "topic")
        # By topic and partition, the offsets in that count. A topic has several readers.
        self.expired_offsets: dict[str, dict[int, list[range]]] = {}
        self.since_checkpoint = self._gauge(
            "records_since_checkpoint", "Alerts and advisories that a start would have to read."
        )
        self.feed_interruptions = self._counter(
            "feed_interruptions", "Pages of the feed whose cursor had lost its place."
        )
        self.reloads = self._counter("reloads", "Reloads of the fleet file.", "outcome")
        self.reload_failed = self._gauge(
            "reload_failed", "1 while the fleet file is refused and an older one is in use."
        )
        self.requests = self._counter("http_requests", "HTTP requests.", "route", "code")
        self.posted_events = self._counter("posted_events", "Events posted over HTTP.", "outcome")
        self.webhook_attempts = self._counter(
            "webhook_attempts", "Attempts to deliver a revision.", "webhook", "outcome"
        )
        self.webhook_active = self._gauge(
            "webhook_active", "1 while it is this gateway's turn to deliver.", "webhook"
        )
        self.webhook_lag = self._gauge(
            "webhook_lag_records", "Records up to the topic's end that are not settled.", "webhook"
        )
        self.webhook_pending = self._gauge(
            "webhook_pending", "Revisions that await delivery.", "webhook"
        )
        self.webhook_oldest_pending = self._gauge(
            "webhook_oldest_pending_seconds", "The longest wait among them.", "webhook"
        )
        self.webhook_parked = self._gauge(
            "webhook_parked", "Advisories that the receiver refused for good.", "webhook"
        )
        self.webhook_skipped = self._counter(
            "webhook_history_skipped", "Advisories left out as long since closed.", "webhook"
        )
        self.cmms_orders = self._counter("cmms_orders", "What was done to work orders.", "outcome")
        self.cmms_events = self._counter("cmms_events", "Events about work orders.", "change")
        self.cmms_unread = self._gauge("cmms_unread_orders", "Open orders that a poll cannot read.")
        self.alertmanager_pushes = self._counter(
            "alertmanager_pushes", "Requests to Alertmanager.", "alertmanager", "outcome"
        )
        self.alertmanager_up = self._gauge(
            "alertmanager_up", "0 while the last push has failed.", "alertmanager"
        )
        self.audit_unwritten = self._gauge(
            "audit_unwritten", "Actions that are not yet in the audit topic."
        )
        self.alertmanager_alerts = self._gauge(
            "alertmanager_alerts", "Alerts kept firing in Alertmanager.", "alertmanager"
        )
        self.programme_solves = self._counter("programme_solves", "Programmes drawn up.", "outcome")
        self.programme_approvals = self._counter("programme_approvals", "Programmes approved.")
        self.programme_units = self._gauge("programme_units", "Machines by their job.", "status")
        self.programme_conflicts = self._gauge("programme_conflicts", "Demands that are not met.")
        self.programme_cost = self._gauge("programme_cost", "Over each unit's own best date.")
        self.programme_gap = self._gauge("programme_gap_ratio", "The solver's gap.")
        self.programme_unsent = self._gauge("programme_unsent_dates", "Not yet on an advisory.")
        self.programme_drawn_up = self._gauge(
            "programme_timestamp_seconds", "When the latest programme was drawn up."
        )
        self.programme_solve = self._gauge("programme_solve_seconds", "How long that took.")
        for outcome in ("done", "failed"):
            self.programme_solves.labels(outcome)
        for outcome in ("accepted", "refused"):
            self.posted_events.labels(outcome)
            self.reloads.labels(outcome)
        for topic in (topics.alerts, topics.advisories, topics.prognoses, topics.deliveries):
            self.rewrites.labels(topic)
            self.expired.labels(topic)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(PREFIX + name, meaning, labels, registry=self.registry)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(PREFIX + name, meaning, labels, registry=self.registry)
