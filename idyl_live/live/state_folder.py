"""Where recordings, the prompt's history and the notes of live runs are kept."""

from pathlib import Path


def state_folder() -> Path:
    from platformdirs import user_state_path

    return user_state_path("idyl-live", appauthor=False)
