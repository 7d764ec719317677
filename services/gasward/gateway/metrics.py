"""Every metric of the gateway."""

from prometheus_client import CollectorRegistry, Counter, Gauge, ProcessCollector

PREFIX = "gasward_gateway_"


class Metrics:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.broker_up = self._gauge("broker_up", "1 while the broker answers.")
        self.ready = self._gauge("ready", "1 once the topics are read, while the broker answers.")
        self.unreadable = self._counter("unreadable_records", "Records that could not be read.")
        self.requests = self._counter("http_requests", "HTTP requests.", "route", "code")
        self.posted_events = self._counter("posted_events", "Events posted over HTTP.", "outcome")
        self.webhook_attempts = self._counter(
            "webhook_attempts", "Attempts to deliver a revision.", "webhook", "outcome"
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
        self.alertmanager_pushes = self._counter(
            "alertmanager_pushes", "Requests to Alertmanager.", "alertmanager", "outcome"
        )
        self.alertmanager_up = self._gauge(
            "alertmanager_up", "0 while the last push has failed.", "alertmanager"
        )
        self.alertmanager_alerts = self._gauge(
            "alertmanager_alerts", "Alerts kept firing in Alertmanager.", "alertmanager"
        )
        for outcome in ("accepted", "refused"):
            self.posted_events.labels(outcome)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(PREFIX + name, meaning, labels, registry=self.registry)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(PREFIX + name, meaning, labels, registry=self.registry)
