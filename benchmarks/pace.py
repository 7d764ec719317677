"""Folds EVENTS under FLEET and any MODELS, in whichever release is on the path, a share at a time.

It prints the number of entries. Then for each line `FIRST END` that it reads, it folds those and
encodes the outputs, and prints the processor seconds. A FIRST of 0 starts a new engine.
"""

import gc
import sys
import time
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from gasward.contracts import outputs
from gasward.intake.files import InputFiles
from gasward.intake.fleet_file import read_fleet
from gasward.intake.model_files import read_models

# Enough for each rule to have imported and tabulated what it needs.
WARMING_ENTRIES = 500


def main(fleet_file: str, events: str, models_directory: str = "") -> None:
    fold = import_module(f"gasward.{'unit' if find_spec('gasward.unit') else 'engine'}.fold")
    encode = getattr(outputs, "as_json", lambda said: said.__pydantic_serializer__.to_json(said))
    fleet = read_fleet(Path(fleet_file))
    models = read_models(Path(models_directory)) if models_directory else {}
    entries = list(InputFiles((Path(events),)).entries(fleet, time.time()))
    list(fold.Engine(fleet, models).run(entries[:WARMING_ENTRIES]))
    gc.freeze()
    print(len(entries), flush=True)
    for line in sys.stdin:
        first, end = map(int, line.split())
        if not first:
            engine = fold.Engine(fleet, models)
        started = time.process_time()
        for said in engine.run(entries[first:end]):
            encode(said)
        print(time.process_time() - started, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
