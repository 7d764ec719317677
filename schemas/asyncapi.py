"""The AsyncAPI document of the public topics."""

from json_schemas import OUTPUTS, Json, definitions, event_definitions

from gasward import __version__
from gasward.broker.topics import Topics
from gasward.contracts.events import EVENT_KINDS
from gasward.contracts.outputs import Rejected

_SCHEMAS = "#/components/schemas/"
_TEXT = {"type": "string"}
_ABOUT = """\
Events go in; prognoses, advisories and alerts come out. Topics are named here by their defaults, \
which `--prefix` and `--input-topics` change. The input topics also take Telegraf and OPC UA \
PubSub JSON. Outputs are delivered at least once: keep the highest revision of each id, and each \
unit's latest prognosis by `time`."""


def document() -> Json:
    topics = Topics()
    holds = {spec.name: spec.holds for spec in topics.specs()}
    events = [model.__name__ for model in EVENT_KINDS.values()]
    outputs = {name: [model.__name__] for name, model in OUTPUTS.items()}
    channels = {"telemetry": events, "events": events, **outputs}
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "gasward", "version": __version__, "description": _ABOUT},
        "defaultContentType": "application/json",
        "servers": {"compose": {"host": "127.0.0.1:9092", "protocol": "kafka"}},
        "channels": {
            name: {
                "address": topics.named(name),
                "summary": f"{holds[topics.named(name)].capitalize()}.",
                "messages": {m: {"$ref": f"#/components/messages/{m}"} for m in messages},
            }
            for name, messages in channels.items()
        },
        "operations": dict(map(_operation, channels)),
        "components": {
            "messages": {
                **{name: _message(name, "Any key, or none.") for name in events},
                **{model.__name__: _output_message(model.__name__) for model in OUTPUTS.values()},
            },
            "schemas": {
                **event_definitions(_SCHEMAS),
                **definitions(list(OUTPUTS.values()), "serialization", _SCHEMAS),
            },
        },
    }


def _operation(channel: str) -> tuple[str, Json]:
    action = "send" if channel in OUTPUTS else "receive"
    return action + channel.title(), {
        "action": action,
        "channel": {"$ref": f"#/channels/{channel}"},
    }


def _message(name: str, key: str) -> Json:
    return {
        "name": name,
        "payload": {"$ref": _SCHEMAS + name},
        "bindings": {"kafka": {"key": {**_TEXT, "description": key}}},
    }


def _output_message(name: str) -> Json:
    headers = {
        "content-type": {"const": "application/json"},
        "ce_specversion": {"const": "1.0"},
        "ce_source": {"const": "gasward"},
        "ce_type": {"const": f"gasward.{name.lower()}"},
        "ce_id": {**_TEXT, "description": "The same on a repeat of the message."},
        "ce_subject": {**_TEXT, "description": "The unit."},
        "ce_time": {**_TEXT, "format": "date-time"},
    }
    optional = ("ce_subject", "ce_time") if name == Rejected.__name__ else ()
    return {
        **_message(name, "The unit, where one is known."),
        "headers": {
            "description": "CloudEvents, in binary mode.",
            "type": "object",
            "properties": headers,
            "required": [header for header in headers if header not in optional],
        },
    }
