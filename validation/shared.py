"""Where the measured and vendors' files are. They are not part of the project."""

import os
from pathlib import Path

#: Beside the checkout, unless TDNF_DATA names the folder.
DATA = Path(os.environ.get("TDNF_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
ABSENT = f"the measured and vendors' files are not in {DATA}; TDNF_DATA names their folder"
