"""Telegraf's JSON: `{name, tags, fields, timestamp}`, alone or under `metrics`."""

from collections.abc import Sequence
from typing import Any

from gasward.intake.collectors.quality import Quality, quality_of
from gasward.intake.collectors.samples import Frame, Sample, require_few_enough
from gasward.intake.collectors.tags import Address
from gasward.intake.refusal import UnusableError

# Beside the value, the OPC UA inputs write these fields.
_ABOUT_THE_VALUE = ("Quality", "quality", "DataType")


def is_metric(document: dict[str, Any]) -> bool:
    return "fields" in document and "time" not in document


def read_metric(metric: dict[str, Any], unit_tags: Sequence[str]) -> Frame:
    fields, tags = metric["fields"], metric.get("tags") or {}
    if not isinstance(fields, dict) or not isinstance(tags, dict):
        raise UnusableError("invalid", "a Telegraf metric's `fields` and `tags` must be objects")
    require_few_enough(fields)
    name = str(metric.get("name", ""))
    units = tuple(str(tags[tag]) for tag in unit_tags if tag in tags)
    said = {**tags, **fields}
    quality = quality_of(said.get("Quality", said.get("quality")))
    values = {key: value for key, value in fields.items() if key not in _ABOUT_THE_VALUE}
    node = (str(tags["id"]),) if "id" in tags and len(values) <= 1 else ()
    time = metric.get("timestamp")

    samples = []
    for key, value in values.items():
        # A lone `value` is named by a tag or by its metric.
        own = str(tags.get("signal", tags.get("tag", name))) if key == "value" else key
        address = Address(own or key, (*node, f"{name}.{key}"), units, (name,))
        samples.append(Sample(key, address, value, quality, time))
    if not values:
        if not node:
            raise UnusableError("invalid", "the Telegraf metric has no value among its `fields`")
        # A node that has never been read well comes with its quality alone.
        samples.append(Sample("", Address(None, node, units, (name,)), None, Quality.BAD, time))

    def cut_to(keys: set[str]) -> object:
        kept = {key: value for key, value in fields.items() if key in keys or key not in values}
        return {**metric, "fields": kept}

    return Frame(samples, cut_to)
