"""Far fields, waveforms and near fields of antennas, from one time-domain run."""

import importlib
from types import ModuleType

from .accumulators.box import BoxAccumulator
from .accumulators.dipoles import DipoleAccumulator
from .accumulators.yee import YeeBox
from .analysis.comparison import Comparison, compare
from .analysis.elements import Diagnosis, diagnose
from .analysis.gain import Calibration, gain
from .analysis.metrics import Metrics, metrics
from .analysis.polarisation import Polarisation, polarisation
from .analysis.pulses import PulseMetrics, group_delay, pulse_metrics
from .expansions.multipoles.record import MultipoleRecord
from .formats.files import load, read_scan, save
from .model.answers import FarField, NearField, Pattern, Transient
from .model.errors import AccuracyWarning, TdnfError
from .model.feed import Feed
from .model.medium import Medium
from .model.probe import Probe
from .model.radiator import Radiator
from .model.scan import Scan
from .model.waveform import Waveform
from .transforms.dispatch import transform
from .transforms.plans import Plan, plan

__version__ = "0.1.0"

__all__ = [
    "AccuracyWarning",
    "BoxAccumulator",
    "Calibration",
    "Comparison",
    "Diagnosis",
    "DipoleAccumulator",
    "FarField",
    "Feed",
    "Medium",
    "Metrics",
    "MultipoleRecord",
    "NearField",
    "Pattern",
    "Plan",
    "Polarisation",
    "Probe",
    "PulseMetrics",
    "Radiator",
    "Scan",
    "TdnfError",
    "Transient",
    "Waveform",
    "YeeBox",
    "compare",
    "diagnose",
    "gain",
    "group_delay",
    "load",
    "metrics",
    "plan",
    "polarisation",
    "pulse_metrics",
    "read_scan",
    "save",
    "transform",
]


def __getattr__(name: str) -> ModuleType:
    """`tdnf.plots` loads Matplotlib, so it waits until it is asked for."""
    if name != "plots":
        raise AttributeError(f"module 'tdnf' has no attribute {name!r}")
    return importlib.import_module(".plots", __name__)
