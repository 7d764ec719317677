"""`python -m gasward`."""

from gasward.cli.main import main

main(prog_name="gasward")
