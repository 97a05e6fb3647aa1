import generate
import pytest


@pytest.mark.parametrize("page", generate.PAGES)
def test_generated_pages_are_up_to_date(page):
    assert (generate.HERE / page).read_text("utf-8") == generate.renewed(page, generate.PAGES[page]()), (
        "run `make docs`"
    )
