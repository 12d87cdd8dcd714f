import gc
import os
import signal

import pytest

from tests import network
from twin.inputs.cache import keep_compiled_code
from twin.runner.cores import share_of_cores

network.isolate()
keep_compiled_code()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(specs):
    os.environ.update(share_of_cores(len(specs)))


@pytest.fixture
def real_time():
    """For tests against the wall clock, which must not depend on what ran before them or started them.

    Collecting the heap that earlier tests left would halt every thread for longer than the LED's buffer
    lasts. And a background job ignores Ctrl-C, as would each process that it starts.
    """
    gc.freeze()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
    gc.unfreeze()
