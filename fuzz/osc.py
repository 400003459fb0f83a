"""Fuzzes the OSC decoder and the control port's door: python fuzz/osc.py CORPUS_FOLDER -max_total_time=600"""

import sys
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent))

with atheris.instrument_imports(include=["idyl_live.live", "idyl_live.modules.osc", "pythonosc"]):
    from tests.live.test_packets import SOUND, survive
    from tests.performing import packet

if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    seeds = [SOUND, packet("/idyl/process/start", "a", "b"), packet("/idyl/process/solo/a", 1.0), packet("/idyl/panic")]
    for number, seed in enumerate([*seeds, packet("/idyl/eval", "1", "token"), packet("/idyl/process/list")]):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, survive)
    atheris.Fuzz()
