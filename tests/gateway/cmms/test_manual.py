"""What docs/cmms.md and docs/receivers.md tell their readers to do."""

import re
from pathlib import Path
from types import SimpleNamespace

from tests.gateway.cmms.bench import SHORTEST

DOCS = Path(__file__).parents[3] / "docs"
MANUAL = (DOCS / "cmms.md").read_text() + (DOCS / "receivers.md").read_text()


def test_the_shortest_file_is_the_one_that_is_tested():
    assert SHORTEST.replace("URL", "https://cmms.example") in MANUAL


def test_the_receiver_makes_one_order_though_every_message_comes_twice(connect):
    code, orders = {}, []
    exec(re.search(r"```python\n(def receive.*?)```", MANUAL, re.S)[1], code)
    cmms = SimpleNamespace(
        find=lambda external_id: next((o for o in orders if o.external_id == external_id), None),
        create=lambda **f: (
            orders.append(SimpleNamespace(number=len(orders) + 1, **f)) or orders[-1]
        ),
        update=lambda order, **fields: vars(order).update(fields),
    )
    bench = connect(SHORTEST).wear()
    bench.answer("schedule")
    seen = 0
    while seen < len(published := bench.unit.said.advisories) < 20:
        for advisory in (published[seen], published[0], published[seen]):
            code["receive"](advisory.model_dump(mode="json"), cmms, lambda e: bench.tell(**e))
        seen += 1
    assert (len(orders), seen, bench.advisory.work_order) == (1, 3, "1")
