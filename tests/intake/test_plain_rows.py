import random

import pytest

from gasward.intake.files.plain_rows import PlainRows

ODD_CELLS = ("", "nan", "inf", "1e40", "1_0", "-5", "Bad", "true", "failure", "ks1-u1", "1,2")


@pytest.mark.parametrize("absent", ["kind", "running_hours", "id", "load"])
def test_the_short_way_reads_a_table_exactly_as_the_careful_one(intake, monkeypatch, absent):
    chance, rows = random.Random(5), []
    for minute in range(400):
        row = {
            "kind": "telemetry",
            "unit": chance.choice(("KS1-U1", "KS2-a", "KS2-A", "nobody")),
            "time": 1772359200 + 60 * (minute // 2) + (10**9 if minute == 99 else 0),
            "id": "",
            "running_hours": 100 + minute / 4,
            "Vibration": round(chance.uniform(1, 9), 2),
            "load": minute,
        }
        del row[absent]
        if chance.random() < 0.3:
            row[chance.choice(list(row))] = chance.choice(ODD_CELLS)
        rows.append(",".join(map(str, row.values())))
    table = "\n".join([",".join(row), *rows])
    read, found = PlainRows.read, []
    monkeypatch.setattr(PlainRows, "read", lambda *call: found.append(read(*call)) or found[-1])
    quickly = intake.read(table)
    assert sum(map(bool, found)) > 100
    monkeypatch.setattr(PlainRows, "read", lambda *call: None)
    assert intake.read(table) == quickly
