"""OPC UA PubSub JSON (OPC 10000-14), in the encodings of versions 1.04 and 1.05.

Some publishers write the keys in camelCase, so they are compared in lower case.
"""

from typing import Any

from gasward.intake.collectors.quality import Quality, quality_of
from gasward.intake.collectors.samples import Frame, Sample, require_few_enough
from gasward.intake.collectors.tags import Address
from gasward.intake.refusal import UnusableError

_SHARED_HEADERS = ("publisherid", "writergroupname", "datasetwritername", "timestamp")
_SENDERS = ("datasetwritername", "datasetwriterid", "writergroupname", "publisherid")
_WITH_VALUES = ("ua-data", "ua-keyframe", "ua-deltaframe")
_DATA_VALUE_KEYS = {"value", "status", "statuscode", "sourcetimestamp", "servertimestamp"}
_STATUS_CODE_TYPE = (19, "StatusCode")
_NO_TIME = ("0001-01-01", "1601-01-01")


def data_set_messages(document: dict[str, Any]) -> list[Any] | None:
    """Those of a network message, each with its headers; None if the document is not OPC UA's."""
    header = _lowered(document)
    message_type = str(header.get("messagetype", "ua-data"))
    if "unit" in header or not message_type.startswith("ua-"):
        return None
    if message_type not in _WITH_VALUES:
        # Metadata, keep-alives, statuses and events carry no readings.
        return []
    if "messages" not in header:
        return [document] if "payload" in header else None
    shared = {key: value for key, value in document.items() if key.lower() in _SHARED_HEADERS}
    messages = header["messages"] if isinstance(header["messages"], list) else [header["messages"]]
    return [
        _under(shared, message) if isinstance(message, dict) else message for message in messages
    ]


def read_data_set(message: object) -> Frame:
    if not isinstance(message, dict):
        raise UnusableError("invalid", "an OPC UA data set message must be an object")
    header = _lowered(message)
    payload = header.get("payload")
    if header.get("messagetype", "ua-keyframe") not in _WITH_VALUES:
        payload = {}
    if not isinstance(payload, dict):
        raise UnusableError("invalid", "an OPC UA data set message needs an object as `Payload`")
    require_few_enough(payload)
    senders = tuple(str(header[key]) for key in _SENDERS if header.get(key) is not None)
    if "publisherid" in header and "datasetwriterid" in header:
        # A writer's id is unique only within its publisher.
        senders = (f"{header['publisherid']}/{header['datasetwriterid']}", *senders)
    overall = quality_of(header.get("status"))

    samples = []
    for key, field in payload.items():
        address = Address(key, tuple(f"{sender}.{key}" for sender in senders), (), senders)
        samples.append(Sample(key, address, *_data_value(field, overall, header.get("timestamp"))))

    def cut_to(keys: set[str]) -> object:
        headers = {key: value for key, value in message.items() if key.lower() != "payload"}
        return {**headers, "Payload": {key: payload[key] for key in payload if key in keys}}

    return Frame(samples, cut_to)


def _under(shared: dict[str, Any], message: dict[str, Any]) -> dict[str, Any]:
    if "payload" in (header := _lowered(message)) or "messagetype" in header:
        return {**shared, **message}
    # With the data set header switched off, the message is its payload.
    return {**shared, "Payload": message}


def _data_value(field: object, overall: Quality, sent: object) -> tuple[object, Quality, object]:
    parts = _lowered(field) if isinstance(field, dict) else {}
    if "code" in parts or parts.get("uatype", parts.get("type")) in _STATUS_CODE_TYPE:
        # In place of a bad value, a publisher without DataValues sends its status code.
        return None, Quality.BAD, sent
    if parts.keys().isdisjoint(_DATA_VALUE_KEYS):
        return _variant(field), overall, sent
    quality = quality_of(parts.get("status", parts.get("statuscode")))
    if overall is Quality.BAD:
        quality = overall
    times = [parts.get("sourcetimestamp"), parts.get("servertimestamp"), sent]
    if quality is Quality.BAD:
        # A failed source keeps the time of its last good value, which would look like a repeat.
        times.reverse()
    time = next((t for t in times if t is not None and not str(t).startswith(_NO_TIME)), None)
    return _variant(parts.get("value")), quality, time


def _variant(value: object) -> object:
    """The reversible encoding wraps a value with its type."""
    parts = _lowered(value) if isinstance(value, dict) else {}
    return parts.get("body") if "type" in parts or "body" in parts else value


def _lowered(document: dict[str, Any]) -> dict[str, Any]:
    return {key.lower(): value for key, value in document.items()}
