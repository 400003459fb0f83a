"""Any bytes, sent to a port, are dropped or give inputs that can be recorded; and none from afar gives code.

python fuzz/osc.py -max_total_time=600 [CORPUS_FOLDER]
"""

import sys

import atheris
from running import ROOT, fuzz

sys.path.insert(0, str(ROOT))

with atheris.instrument_imports(include=["idyl_live.live", "idyl_live.instruments.osc", "pythonosc"]):
    from tests.live.test_packets import SOUND, survive
    from tests.performing import packet

MESSAGES = (
    ("/idyl/process/start", "a", "b"),
    ("/idyl/process/solo/a", 1.0),
    ("/idyl/process/list",),
    ("/idyl/eval", "1", "token"),
    ("/idyl/panic",),
)

fuzz(survive, [SOUND, *(packet(*each) for each in MESSAGES)])
