"""Saves, made as editors make them, on a real file system. The pauses here are those of a slow editor."""

import os
import shutil
import subprocess
import time

import pytest

from tests.performing import assert_unbroken, counter_program, hear_version, need


def in_place(path, text):
    with open(path, "r+") as stream:
        stream.write(text)


def truncate_then_write(path, text):
    path.write_text("")
    time.sleep(0.4)
    path.write_text(text)


def half_then_the_rest(path, text):
    """The first half is a sound program, without the process that is playing."""
    cut = text.index("process beat")
    with open(path, "w") as stream:
        stream.write(text[:cut])
        stream.flush()
        time.sleep(0.2)
        stream.write(text[cut:])


def rename_over(path, text):
    path.with_suffix(".tmp").write_text(text)
    os.replace(path.with_suffix(".tmp"), path)


def move_aside_and_write(path, text):
    backup = path.with_name(path.name + "~")
    os.rename(path, backup)
    time.sleep(0.05)
    path.write_text(text)
    path.chmod(0o644)
    backup.unlink()


def delete_and_recreate(path, text):
    path.unlink()
    time.sleep(0.4)
    path.write_text(text)


def burst(path, text):
    for count in range(10):
        path.write_text(text.replace("gain = 1", f"gain = {count}"))
        time.sleep(0.003 * count)
    path.write_text(text)


def with_vim(path, text):
    draft = path.with_suffix(".draft")
    draft.write_text(text)
    steps = ["+set writebackup backupcopy=no backupskip=", "+%d", f"+0r {draft}", "+wq"]
    subprocess.run([need("vim.tiny"), "-u", "NONE", "-N", "-es", *steps, path], stdin=subprocess.DEVNULL, check=True)


WAYS = [
    in_place,
    truncate_then_write,
    half_then_the_rest,
    rename_over,
    move_aside_and_write,
    delete_and_recreate,
    burst,
    with_vim,
]


def version(synth, number):
    return "gain = 1\n" + counter_program(synth.port, number)


@pytest.mark.parametrize("flag", ["--watch", "--watch-poll"])
def test_every_way_of_saving_is_heard_and_none_stops_the_music(perform, synth, tmp_path, flag):
    performance = perform(flag, program=version(synth, 0))
    hear_version(synth, 0)
    for number, save in enumerate(WAYS, 1):
        save(tmp_path / "set.idyl", version(synth, number))
        hear_version(synth, number)
    assert_unbroken(synth)
    assert "error" not in performance.messages
    assert "removed" not in performance.messages


def test_a_link_into_another_folder_is_followed_even_when_it_is_pointed_elsewhere(perform, synth, tmp_path):
    for folder in ("first", "second"):
        (tmp_path / folder).mkdir()
    (tmp_path / "first/real.idyl").write_text(version(synth, 0))
    (tmp_path / "link.idyl").symlink_to("first/real.idyl")
    perform("link.idyl", "--watch")
    hear_version(synth, 0)
    rename_over(tmp_path / "first/real.idyl", version(synth, 1))
    hear_version(synth, 1)
    in_place(tmp_path / "link.idyl", version(synth, 2))
    hear_version(synth, 2)
    (tmp_path / "second/real.idyl").write_text(version(synth, 3))
    (tmp_path / "link.idyl").unlink()
    (tmp_path / "link.idyl").symlink_to("second/real.idyl")
    hear_version(synth, 3)
    rename_over(tmp_path / "second/real.idyl", version(synth, 4))
    hear_version(synth, 4)
    assert_unbroken(synth)


def test_a_broken_save_leaves_the_old_code_playing(perform, synth, tmp_path):
    performance = perform("--watch", program=version(synth, 0))
    hear_version(synth, 0)
    (tmp_path / "set.idyl").write_text(version(synth, 1).replace("counter", "countr"))
    performance.says("set.idyl:4:23: error: no function named 'countr'")
    performance.says("still playing the previous version")
    synth.hear_more()
    (tmp_path / "set.idyl").write_text(version(synth, 2))
    performance.says("beat: 1 kept, 1 changed")
    hear_version(synth, 2)
    assert_unbroken(synth)
    assert {message[1] for message in synth.messages("/n")} == {0, 2}


def test_an_import_added_by_an_edit_is_watched_even_before_its_file_exists(perform, synth, tmp_path):
    performance = perform("--watch", program=version(synth, 0))
    hear_version(synth, 0)
    (tmp_path / "set.idyl").write_text('import("parts/lib")\n' + version(synth, "level"))
    performance.says("no library named 'parts/lib'")
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/lib.idyl").write_text("level = 1")
    hear_version(synth, 1)
    rename_over(tmp_path / "parts/lib.idyl", "level = 2")
    hear_version(synth, 2)
    assert_unbroken(synth)


def test_a_file_that_stays_empty_does_stop_its_processes(perform, synth, tmp_path):
    performance = perform("--watch", program=version(synth, 0))
    hear_version(synth, 0)
    (tmp_path / "set.idyl").write_text("")
    performance.says("beat: removed")
    assert performance.end() == 0


def test_a_folder_that_is_replaced_is_still_watched(perform, synth, tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/a.idyl").write_text(version(synth, 0))
    perform("set/a.idyl", "--watch")
    hear_version(synth, 0)
    shutil.rmtree(tmp_path / "set")
    (tmp_path / "set").mkdir()
    for number in (1, 2):
        (tmp_path / "set/a.idyl").write_text(version(synth, number))
        hear_version(synth, number)
    assert_unbroken(synth)
