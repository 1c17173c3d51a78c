import pytest


def products(*allergens):
    return "sku,unit_cost,allergens\n" + "".join(
        f"{sku},1,{text}\n" for sku, text in zip(("0870", "B", "C"), allergens, strict=False)
    )


@pytest.mark.parametrize("text", ["en:none", "fr:aucun", "Contains: none", "en:no-allergens"])
def test_a_word_for_none_is_no_allergen(read, text):
    assert read(products(text), "products")["allergens"] == [""]


@pytest.mark.parametrize(
    ("given_names", "read_names"),
    [
        (("milk", "fr:lait|Œufs", "Milch|milk"), ["milk", "milk|œufs", "milk"]),
        (("lait", "melk", "melk"), ["melk"] * 3),
        (("pinda", "soja"), ["pinda", "soja"]),
        (("nuts", "tree nuts"), ["nuts", "tree nuts"]),
    ],
)
def test_one_allergen_in_several_languages_is_one(read, given_names, read_names):
    assert read(products(*given_names), "products")["allergens"] == read_names


@pytest.mark.parametrize(("has", "excluded"), [("milk", "Milch"), ("melk", "milk")])
def test_a_site_may_exclude_it_in_another(given, has, excluded):
    sites = f"site,hours_per_week,excluded_allergens\nNorth,40,{excluded}\nSouth,30,\n"
    assert given.write(products=products(has, ""), sites=sites).warnings() == []
    assert (given.problem().rates > 0).tolist() == [[False, True], [True, True]]
