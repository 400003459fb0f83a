import pytest

from tests.performing import free_port


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def listening(perform, port):
    def start(program, *arguments):
        performance = perform("--listen", port, *arguments, program=program)
        performance.says("listening")
        return performance

    return start
