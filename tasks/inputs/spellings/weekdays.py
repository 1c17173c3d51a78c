"""Days of the week as people write them: Mon-Fri, "Mon, Wed, Fri", Monday to Saturday, or 4."""

import re

from tasks.inputs.schema.vocabulary import WEEKDAYS

_TO = r"\s*(?:[-\u2013\u2014]|\.\.|\b(?:to|through|thru|till|until|bis|t/m|tot|au|à|a)\b)\s*"


def read_weekdays(text: str) -> str:
    """As in "Mon Tue Thu". A number alone is so many days from Monday on."""
    is_count = re.fullmatch(r"[1-7](?:\.0)?(?: ?days?)?", text, re.IGNORECASE)
    days = set(range(int(text[0]))) if is_count else _named(text.lower().replace(" and ", " "))
    if not days:
        raise ValueError("is not a list of days. Write them as in Mon-Fri or Mon Tue Thu.")
    return " ".join(WEEKDAYS[day][0][:3].title() for day in sorted(days))


def _named(text: str) -> set[int]:
    """In the first language that has every word: "ma" is Monday in Dutch, Tuesday in French."""
    parts = [part.split("-") for part in re.findall(r"[\w-]+", re.sub(_TO, "-", text))]
    for names in zip(*WEEKDAYS, strict=True):
        days: set[int] = set()
        for part in parts:
            meant = [[at for at in range(7) if names[at].startswith(word)] for word in part]
            if any(len(choices) != 1 for choices in meant):
                break
            ends = [day for [day] in meant]
            span = ((ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1))
            days.update(ends if ends[2:] else span)  # Mon-Wed-Fri is a list, and no range.
        else:
            return days
    return set()
