"""What the example grocer sells."""

from typing import NamedTuple


class Family(NamedTuple):
    """`goods` is a list of names, each with its allergens in brackets."""

    code: str
    small_jar: str
    large_jar: str
    difficulty: int
    unit_cost: float
    busiest_week: int
    max_cover_weeks: int | None
    goods: str


FAMILIES = (
    Family(
        *("CE", "350 g", "700 g", 1, 1.3, 3, 26),
        """Rolled oats (gluten), Jumbo oats (gluten), Spelt flakes (gluten), Cornflakes,
        Classic muesli (gluten nuts), Berry muesli (gluten), Honey granola (gluten nuts),
        Chocolate granola (gluten milk soy), Coconut granola (gluten), Buckwheat flakes,
        Puffed quinoa, Wheat bran (gluten), Apple porridge (gluten),
        Seed granola (gluten sesame)""",
    ),
    Family(
        *("GR", "450 g", "900 g", 1, 1.1, 6, None),
        """Basmati rice, Jasmine rice, Brown rice, Risotto rice, Wild rice mix, White quinoa,
        Couscous (gluten), Bulgur (gluten), Pearl barley (gluten), Millet, Polenta, Penne (gluten),
        Fusilli (gluten), Macaroni (gluten), Orzo (gluten), Wholewheat penne (gluten),
        Red lentil fusilli, Egg noodles (egg gluten)""",
    ),
    Family(
        *("PU", "400 g", "800 g", 1, 0.9, 4, None),
        """Red lentils, Green lentils, Beluga lentils, Chickpeas, Black beans, Kidney beans,
        White beans, Mung beans, Split peas, Soya beans (soy), Soya mince (soy),
        Minestrone mix (celery gluten)""",
    ),
    Family(
        *("NU", "200 g", "450 g", 1, 3.1, 50, 20),
        """Almonds (nuts), Smoked almonds (nuts), Cashews (nuts), Salted cashews (nuts),
        Walnuts (nuts), Hazelnuts (nuts), Pecans (nuts), Pistachios (nuts), Brazil nuts (nuts),
        Salted peanuts (peanuts), Unsalted peanuts (peanuts), Party mix (nuts peanuts),
        Trail mix (nuts peanuts), Pumpkin seeds, Sunflower seeds, Chia seeds, Linseed,
        Sesame seeds (sesame)""",
    ),
    Family(
        *("FR", "200 g", "450 g", 2, 2.2, 49, 26),
        """Raisins, Sultanas (sulphites), Dried apricots (sulphites), Dried mango, Dates,
        Dried figs, Prunes, Cranberries, Apple rings (sulphites), Banana chips, Coconut chips,
        Sun-dried tomatoes (sulphites)""",
    ),
    Family(
        *("BA", "350 g", "750 g", 2, 0.8, 48, 26),
        """Plain flour (gluten), Spelt flour (gluten), Rye flour (gluten), Chickpea flour,
        Almond flour (nuts), Cane sugar, Icing sugar, Cocoa powder, Cornflour,
        Pancake mix (egg gluten), Brownie mix (gluten milk soy), Breadcrumbs (gluten)""",
    ),
    Family(
        *("SP", "45 g", "120 g", 2, 1.0, 46, None),
        """Black pepper, Sea salt, Smoked paprika, Cumin, Cinnamon, Turmeric, Oregano,
        Chilli flakes, Curry powder (mustard), Mustard seeds (mustard), Za'atar (sesame),
        Ground ginger, Vegetable stock (celery), Herbes de Provence, Garam masala, Bay leaves""",
    ),
    Family(
        *("TE", "100 g", "250 g", 1, 2.6, 2, 26),
        """Espresso beans, Filter coffee, Decaf coffee, Earl Grey, Breakfast tea, Sencha, Rooibos,
        Camomile, Peppermint tea, Chai, Drinking chocolate (milk soy)""",
    ),
    Family(
        *("SW", "150 g", "350 g", 1, 1.9, 50, 20),
        """Dark chocolate drops (milk soy), Milk chocolate buttons (milk soy), Wine gums,
        Liquorice (gluten), Yoghurt raisins (milk soy), Pretzels (gluten), Peppermints,
        Rice crackers (gluten sesame), Butter fudge (milk), Popping corn""",
    ),
    Family(
        *("SR", "250 g", "500 g", 3, 2.4, 10, 26),
        """Smooth peanut butter (peanuts), Crunchy peanut butter (peanuts), Almond butter (nuts),
        Tahini (sesame), Wildflower honey, Maple syrup, Strawberry jam, Apricot jam,
        Dijon mustard (mustard), Coconut oil, Mayonnaise (egg mustard), Apple syrup""",
    ),
)

# The name, its share of the hours, its speed, and the allergens that it keeps out.
WORKSHOPS = (
    ("Canal Street", 0.26, 1.0, ""),
    ("Old Bakery", 0.22, 1.15, "nuts peanuts"),
    ("Harbour", 0.20, 0.9, ""),
    ("Mill Lane", 0.18, 1.0, ""),
    ("Orchard", 0.14, 1.0, "gluten"),
)
