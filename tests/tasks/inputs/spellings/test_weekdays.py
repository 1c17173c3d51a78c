import pytest

from tasks.inputs.spellings.weekdays import read_weekdays


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Mon - Thu", "Mon Tue Wed Thu"),
        ("4", "Mon Tue Wed Thu"),
        ("Monday to Wednesday, and Sat.", "Mon Tue Wed Sat"),
        ("mon|wed;FRI", "Mon Wed Fri"),
        ("Mon-Wed-Fri", "Mon Wed Fri"),
        ("Sat\u2013Tue", "Mon Tue Sat Sun"),
        ("ma t/m wo", "Mon Tue Wed"),
        ("lu-ma", "Mon Tue"),
    ],
)
def test_days_as_people_write_them(text, days):
    assert read_weekdays(text) == days


@pytest.mark.parametrize("text", ["0", "8", "1-5", "T", "Mon-", "weekly", "Mon Tue not Wed"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="Mon-Fri"):
        read_weekdays(text)
