from tests.cli.conftest import folder, run  # noqa: F401
