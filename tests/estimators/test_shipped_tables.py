"""No figure of a shipped table changes unnoticed.

A published table is pinned by a digest of its figures, taken after comparing it with the checked
transcriptions of its source. Change a digest only with a source in hand. A table that the project
fits is pinned by its copy in results/factors.
"""

import hashlib
import re
from io import StringIO
from numbers import Real
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
SHIPPED = {path.stem: path for path in sorted(ROOT.glob("estimators/**/data/*.csv"))}
DIGESTS = {
    "blacker_brass": "f1120ccdd747fb5a",
    "palloni_heligman": "217d3a7260ed4207",
    "trussell": "bd6259dfd6ab2119",
    "ward_zaba_extended": "df3feae5d083be26",
    "brass_african_standard": "b36b4444ff64ea3c",
    "brass_general_standard": "f490dc7114cf602a",
    "coale_demeny_ages_2_and_3": "04e0e7b68c8a6d41",
    "coale_demeny_regression": "cc056682483b4e33",
    "coale_trussell": "6bebe529c1f6c22b",
    "gompertz_female": "97f279a55f94504c",
    "gompertz_male": "b324bb2433b038f3",
    "log_quadratic": "2e612e46755b5714",
    "standard_logits_adult": "511ae41301b38c59",
    "standard_logits_e60_child": "86292128980fb45b",
    "standard_lx_e60": "b2539eebec3a4ba1",
    "un1982_component": "c818384370d28991",
    "un1982_patterns": "a407403d02cd7354",
    "orphanhood_brass_hill1973_weights": "aed2c2e3b7290de8",
    "orphanhood_hill_trussell_maternal": "39befc696575a785",
    "orphanhood_masquelier_timaeus2024_selection": "0df57c345c7a9774",
    "orphanhood_masquelier_timaeus2024_survivorship": "7a65b84c9e2da738",
    "orphanhood_timaeus1991_adulthood_maternal": "dc85b3b4a32f6ef5",
    "orphanhood_timaeus1991_adulthood_paternal": "f1520507444a932a",
    "orphanhood_timaeus1992_maternal": "75c6a69127febb99",
    "orphanhood_timaeus1992_paternal": "aaeb2c7cb651ece7",
    "orphanhood_timaeus_nunn1997_maternal_hiv": "67008406328101c9",
    "time_location_brass_bamgboye_z": "0c77c79885feabd5",
    "sibling_timaeus_zaba_ali2001": "4ac3ea4ebaa0b5f5",
    "neonatal_alexander_alkema": "8344ce86d4c17579",
    "neonatal_log_quadratic_refitted": "b9313ddc0e914b31",
}
FITTED = {
    **{path.stem: path for path in ROOT.glob("results/factors/treatment-era/*.csv")},
    "treatment_era_misreporting": ROOT / "results/scoreboard/corrections/treatment_era_misreporting.csv",
    "ihme_split": ROOT / "results/factors/ihme-split/ihme_split.csv",
    "orphanhood_hill_trussell_regenerated": (
        ROOT / "results/factors/orphanhood/orphanhood_hill_trussell_maternal.csv"
    ),
    "ward_zaba_basic_regenerated": ROOT / "results/factors/ward-zaba/ward_zaba_basic.csv",
}
TRANSCRIBED_AS = {
    "coale_demeny_ages_2_and_3": "unconfirmed/coale_demeny_ages_2_to_4",
    "gompertz_female": "gompertz_female_zaba",
    "gompertz_male": "gompertz_male_paget_timaeus",
    "orphanhood_hill_trussell_maternal": "unconfirmed/orphanhood_hill_trussell_maternal_RECALLED",
    "standard_logits_adult": "standards_tde_logits",
    "un1982_component": "un1982_components",
}
NOT_TRANSCRIBED = {"blacker_brass", "neonatal_log_quadratic_refitted"}
"""The first is checked by its paper's examples in test_recent_births.py. The second was fitted once."""


def read(source):
    return pd.read_csv(source, comment="#")


def digest(table):
    """Of the headers and cells, however the numbers are written."""
    rows = [list(table.columns), *table.itertuples(index=False)]
    text = "\n".join(",".join(f"{c:.12g}" if isinstance(c, Real) else c for c in row) for row in rows)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def pin(name):
    return digest(read(FITTED[name])) if name in FITTED else DIGESTS[name]


def test_every_shipped_table_has_one_pin():
    assert sorted([*DIGESTS, *FITTED]) == sorted(SHIPPED)


@pytest.mark.parametrize("name", SHIPPED)
def test_a_table_has_its_pinned_figures(name):
    assert digest(read(SHIPPED[name])) == pin(name)


@pytest.mark.parametrize("name", SHIPPED)
def test_two_swapped_digits_are_noticed(name):
    """Near the start, the middle and the end of the table."""
    text = re.sub(r"(?m)^#.*\n", "", SHIPPED[name].read_text("utf-8"))
    pairs = list(re.finditer(r"([1-9])(?!\1)(\d)", text))
    for pair in (pairs[0], pairs[len(pairs) // 2], pairs[-1]):
        planted = text[: pair.start(1)] + pair[2] + pair[1] + text[pair.end() :]
        assert digest(read(StringIO(planted))) != digest(read(StringIO(text)))


@pytest.mark.parametrize("name", sorted(DIGESTS.keys() - NOT_TRANSCRIBED))
def test_a_published_table_is_its_checked_transcription(reference, name):
    ours = read(SHIPPED[name])
    theirs = read(reference.parent / "constants" / f"{TRANSCRIBED_AS.get(name, name)}.csv")
    if name == "coale_demeny_ages_2_and_3":
        theirs = theirs[theirs["age"] < 4]
    if name == "standard_logits_adult":
        family = theirs["family"].str.lower().str.replace(r"^(un|princeton) ", "", regex=True)
        use = theirs["set"].map({"orphanhood_workbook": "adult", "death_distribution_workbook": "deaths"})
        theirs = theirs.assign(use=use, family=family.str.replace(" ", "_"))
    pd.testing.assert_frame_equal(ours, theirs[ours.columns].reset_index(drop=True), check_exact=True)
