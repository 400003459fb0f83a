"""What a page can ask for, and that nothing it sends becomes code."""

import json

import pytest

from idyl_live.limits import MAX_PAGE_COMMAND_RATE, MAX_PAGE_MESSAGE_RATE
from idyl_live.live.feed.messages import Move, ProcessRow, SliderRow, Snapshot
from idyl_live.web.actions import ActionReader, Command, Misuse, Ping, Stale

SNAPSHOT = Snapshot(
    players=(ProcessRow("drums", "running", False), ProcessRow("#1", "muted", False)),
    sliders=(SliderRow("cutoff", 800, 100, 4000, 0, "", None),),
    scenes=("intro", "odd\nprint(1)"),
)


@pytest.mark.parametrize(
    ("message", "action"),
    [
        (["start", "drums"], Command(":start drums")),
        (["stop", "#1"], Command(":stop #1")),
        (["mute", "drums"], Command(":mute drums")),
        (["unmute"], Command(":unmute")),
        (["solo", "drums", "#1"], Command(":solo drums #1")),
        (["solo"], Command(":solo")),
        (["back", "intro"], Command(":back intro")),
        (["tempo", 128], Command(":tempo 128")),
        (["tempo", 0.001], Command(":tempo 0.001")),
        (["panic"], Command(":panic")),
        (["move", "cutoff", 1200], Move("cutoff", 1200)),
        (["ping", 1.5], Ping(1.5)),
    ],
)
def test_an_action(message, action):
    assert ActionReader().read(json.dumps(message), SNAPSHOT) == action


@pytest.mark.parametrize(
    "data",
    [
        *("", "print(1)", "null", '"panic"', "[]", '{"panic":1}', b'["panic"]', "[" * 4000),
        *('["quit"]', '["load","x.idyl"]', '["save"]', '["panic",1]', '["stop",1]', '["stop",["drums"]]', '["back"]'),
        *('["tempo","120\\nprint(1)"]', '["tempo",0]', '["tempo",true]', '["tempo",NaN]', '["ping",Infinity]'),
        *('["move","cutoff","1"]', '["move","cutoff",NaN]', '["move","cutoff",1e999]', f'["tempo",{"9" * 400}]'),
    ],
    ids=lambda data: repr(data)[:30],
)
def test_anything_else_is_misuse(data):
    with pytest.raises(Misuse):
        ActionReader().read(data, SNAPSHOT)


@pytest.mark.parametrize(
    "message",
    [
        ["stop", "bass"],
        ["stop", ""],
        ["stop", "drums\nprint(1)"],
        ["solo", "drums", "intro"],
        ["back", "drums"],
        ["back", "odd\nprint(1)"],
        ["move", "drums", 1],
    ],
)
def test_a_name_must_be_a_plain_one_that_the_run_gave(message):
    with pytest.raises(Stale):
        ActionReader().read(json.dumps(message), SNAPSHOT)


@pytest.mark.parametrize(
    ("data", "rate"), [('["panic"]', MAX_PAGE_COMMAND_RATE), ('["move","cutoff",1]', MAX_PAGE_MESSAGE_RATE)]
)
def test_a_page_may_keep_to_its_rate_and_send_two_seconds_at_once(monkeypatch, data, rate):
    now = 0.0
    monkeypatch.setattr("idyl_live.web.actions.monotonic", lambda: now)
    reader = ActionReader()
    for count in (rate, rate, rate, 2 * rate):
        now += 1
        for _ in range(count):
            reader.read(data, SNAPSHOT)
    with pytest.raises(Misuse, match="too many"):
        reader.read(data, SNAPSHOT)
