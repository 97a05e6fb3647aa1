import subprocess
import sys

from enginelife.methods.interface.optional import HasStatusColumns
from enginelife.methods.registry import all_methods
from enginelife.methods.status_columns import STATUS_COLUMNS


def test_every_column_that_a_method_declares_is_listed():
    reporting = [entry.method for entry in all_methods().values() if issubclass(entry.method, HasStatusColumns)]
    assert reporting and {column for method in reporting for column in method.status_columns} == set(STATUS_COLUMNS)


def test_the_command_line_starts_without_the_methods_heavy_imports():
    script = "import sys, enginelife.cli.main; print(*{'numba', 'pint', 'prefect', 'scipy'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.split() == []
