"""`simbench appraise`, in four steps: `reading`, `simulating`, `fitting` and `reporting`.

What differs between kinds of table is declared in `tables`, and the steps know no table by name.
"""
