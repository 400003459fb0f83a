from contextlib import ExitStack, closing

import pytest

from tests.lsp.editing import Buffer


@pytest.fixture
def edit(client, tmp_path):
    """Opens a file of the test's folder, in the editor that the tests of a module share."""
    for heard in (client.messages, client.sounding, client.statuses, client.refreshes):
        heard.clear()
    with ExitStack() as cleanup:
        yield lambda text, name="set.idyl": cleanup.enter_context(closing(Buffer(client, tmp_path / name, text)))
