from datetime import datetime

import pytest

from enginelife.records.clocks.dates import date_in_name


@pytest.mark.parametrize(
    ("path", "date"),
    [
        ("2026-02-20_campaign/run_7.csv", datetime(2026, 2, 20)),
        ("2026-02-20_campaign/run_03-24-2026.csv", datetime(2026, 3, 24)),
        ("2026-04-03/run_03-04-2026.csv", datetime(2026, 4, 3)),
        ("2026-03-04/run_03-04-2026.csv", datetime(2026, 3, 4)),
        ("2026-02-20_campaign/run_03-04-2026.csv", None),
        ("run_03-04-2026.csv", None),
    ],
)
def test_a_folder_dates_a_file_unless_the_files_own_name_contradicts_it(path, date):
    assert date_in_name(path) == date
