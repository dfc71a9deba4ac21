"""Far fields, waveforms and near fields of antennas, from one time-domain run."""

import lazy_loader as _lazy

__version__ = "1.0.0"

# __init__.pyi lists the public names. Each loads its module when it is first used.
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
