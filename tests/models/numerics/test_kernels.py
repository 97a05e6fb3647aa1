import os
import subprocess
import sys

from tests.support.records import write

MODULE = """
from enginelife.models.numerics.arrays import kernel

@kernel
def double(value):
    return 2 * value

print(double(21))
"""


def test_a_kernel_runs_where_no_cache_can_be_written(tmp_path):
    """A file in a folder's place stops even root from writing there."""
    nowhere = str(write(tmp_path / "__pycache__", ""))
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment |= dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), nowhere)
    ended = subprocess.run([sys.executable, write(tmp_path / "a.py", MODULE)], env=environment, capture_output=True)
    assert ended.stdout.strip() == b"42", ended.stderr
