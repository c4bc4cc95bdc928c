from tests.models.neural.conftest import converted, model, network_wins

__all__ = ["converted", "model", "network_wins"]
