import pytest
from unsound import CHANGES, ROOT


@pytest.mark.parametrize("name", CHANGES)
def test_each_unsound_change_still_fits_the_code(name):
    _, file, sound, _ = CHANGES[name]
    assert (ROOT / file).read_text().count(sound) == 1
