"""Context models as a compressor, an entropy estimator and a text generator."""

import lazy_loader

from codec._util.version import VERSION

__version__ = VERSION

# The public names are listed in __init__.pyi, and load on first use, so that compressing never
# pays for numpy.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
_SUBMODULES = ("estimators", "models", "sources", "streams", "studies", "text")
__all__ = [name for name in _names if name not in _SUBMODULES]
