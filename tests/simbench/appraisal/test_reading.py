"""Files are told by their columns, and a faulty one is refused before anything is simulated."""

import zipfile

import pytest

import simbench
from estimators import InputError
from estimators.declaring import registry
from simbench.appraisal.reading.inputs import read_inputs
from simbench.appraisal.reading.listing import entries
from simbench.scenario.load import load_scenario

CHILDREN = registry.get("brass").example_texts()[0]
ALIVE = "age_group,alive,dead\n15-19,900,100\n20-24,850,150\n25-29,780,220\n30-34,690,310\n"
BOTH_PARENTS = "parent,age_group,proportion_alive\n" + "".join(
    f"{parent},{age}-{age + 4},{1 - age * risk:.2f}\n"
    for parent, risk in (("mother", 0.006), ("father", 0.01))
    for age in (5, 10, 15, 20)
)
DEATHS = "age,population,deaths,sex\n" + "".join(f"{age},5000,{age},male\n" for age in range(15, 60, 5))
SWAPPED = CHILDREN.replace("dead", "surviving")
REGIONS = "region," + CHILDREN.replace("\n", "\nNorth,")[: -len("North,")]
RATES = "group,value\n0-4,0.1\n5-9,0.12\n"


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(files, only=None, by=(), overrides=None, **settings):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return read_inputs(
            load_scenario("malawi", overrides), entries([only] if only else files, settings, by), overrides
        )

    return read


@pytest.mark.parametrize(
    ("name", "text", "tables"),
    [
        ("a.csv", CHILDREN, [("children", "")]),
        ("fathers.csv", ALIVE, [("parents", "father")]),
        ("a.csv", ALIVE.replace("alive,dead", "Father alive,Father dead"), [("parents", "father")]),
        ("sisters.csv", ALIVE, [("siblings-alive", "female")]),
        ("a.csv", BOTH_PARENTS, [("parents", "mother"), ("parents", "father")]),
        ("a.csv", DEATHS, [("adult-deaths", "male")]),
        ("a.csv", RATES, [("births-or-rates", "")]),
    ],
)
def test_a_table_is_told_by_its_columns(read, name, text, tables):
    sources = read({name: text}, date=2008.5).sources
    assert [(source.kind.name, source.fieldwork.variant) for source in sources] == tables


def test_a_zip_of_birth_histories_has_its_own_date(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "XXBR.zip", "w") as archive:
        archive.writestr("XXBR.csv", registry.get("birth-history").example_texts()[0])
    inputs = read({}, only="XXBR.zip", date=1980)
    [source] = inputs.sources
    assert source.fieldwork.kind == "sample"
    assert source.fieldwork.date > 2000
    assert {job.method.name for job in inputs.regions[()]} >= {
        "birth-history",
        "walker-hill-zhao",
        "birth-ratios",
    }


def test_a_list_gives_each_file_its_settings_and_pairs_two_rounds(read):
    listed = """
        parent = "mother"
        files = [{ path = "a.csv", date = 1998.5, mean_age = 26 }, { path = "b.csv", date = 2008-07-02 }]
    """
    inputs = read({"a.csv": ALIVE, "b.csv": ALIVE, "list.toml": listed}, only="list.toml")
    assert [source.fieldwork.date for source in inputs.sources] == [1998.5, 2008.5]
    assert [list(source.assumed) for source in inputs.sources] == [[], ["mean_age"]]
    assert "orphanhood-two-survey" in {job.method.name for job in inputs.regions[()] if len(job.sources) == 2}


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (CHILDREN, {}, "has no date"),
        ("colour,size\nred,1\n", {"date": 2008}, "not those of a table"),
        (ALIVE, {"date": 2008}, "not clear which parent"),
        (CHILDREN.replace("\n20-24,", "\n20-24,-"), {"date": 2008}, "row 3"),
        (SWAPPED, {"date": 2008}, "5q0 of 0.88.* impossible"),
        (ALIVE.replace("alive,dead", "dead,alive"), {"date": 2008, "parent": "mother"}, "impossible"),
        (
            ALIVE.replace("alive,dead", "dead,alive"),
            {"date": 2008, "table": "siblings-alive", "sex": "male"},
            "impossible",
        ),
        (DEATHS.replace("5000", "50000000"), {"date": 2008}, "45q15 of .* impossible"),
        ("group,value\n0-4,0.9\n5-9,0.88\n", {"date": 2008}, "impossible"),
        (REGIONS.replace("dead", "surviving"), {"date": 2008, "by": "region"}, "where region is North"),
        (CHILDREN, {"date": 2008, "by": "region"}, "no column 'region'"),
        (DEATHS, {"date": 2008, "by": "sex"}, "each sex of adults, apart"),
        (DEATHS, {"date": 2008, "completeness": 80}, "such as 0.8"),
        (CHILDREN, {"date": "soon"}, "date"),
        (CHILDREN, {"dates": 2008}, "no setting 'dates'"),
        (CHILDREN, {"date": 2008, "family": "westish"}, "family"),
        ("age,male,female\n0-4,10,10\n5-9,10,11\n10-14,9,9\n", {}, "no table here measures mortality"),
    ],
)
def test_a_faulty_file_is_refused_before_anything_is_written(tmp_path, text, settings, message):
    (tmp_path / "table.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        simbench.appraise("malawi", tmp_path / "table.csv", out=tmp_path / "out", **settings)
    assert not (tmp_path / "out").exists()


def in_trend(inputs):
    return {source.file: source.fieldwork.survey for source in inputs.sources if source.in_trend}


def test_two_different_tables_of_one_date_are_two_surveys_in_either_order(read):
    files = {"a.csv": RATES, "b.csv": RATES.replace("0.1", "0.2")}
    forward, backward = read(files, date=2008), read(dict(reversed(files.items())), date=2008)
    assert len(set(in_trend(forward).values())) == 2
    assert (in_trend(forward), forward.plans) == (in_trend(backward), backward.plans)
    assert "b.csv: Its figures differ from those in a.csv" in forward.notes[0]


@pytest.mark.parametrize("again", [RATES, CHILDREN, "group,value\n0-2,0.09\n3-4,0.11\n"])
def test_one_surveys_answers_enter_once_and_the_user_is_told(read, again):
    inputs = read({"a.csv": RATES + "10-14,0.13\n", "b.csv": again}, date=2008, kind="sample")
    assert list(in_trend(inputs)) == ["a.csv"]
    assert "b.csv: It is taken to restate the answers behind a.csv" in inputs.notes[0]


def test_naming_the_surveys_as_advised_keeps_both(read):
    listed = 'files = [{ path = "a.csv", survey = "DHS" }, { path = "b.csv", survey = "MICS" }]'
    inputs = read(
        {"a.csv": RATES, "b.csv": CHILDREN, "list.toml": listed}, "list.toml", date=2008, kind="sample"
    )
    assert len(set(in_trend(inputs).values())) == 2


def test_a_registers_moving_averages_do_not_enter_beside_its_years(read):
    [source] = read({"a.csv": registry.table("adult-deaths").example()}, sex="male").sources
    assert "2008-2010" in {figure.group for figure in source.figures}
    assert {group for *_, group in source.in_trend} == {"2008", "2009", "2010"}


@pytest.mark.parametrize(
    ("text", "settings", "values"),
    [
        (
            RATES.replace("value", "value,survey_date").replace("\n5", ",2010.5\n5")[:-1] + ",2010.5",
            {"date": 2001},
            "2010.5 2001",
        ),
        (registry.get("sibling-indirect").example_texts()[0], {"date": "2001-07-02"}, "2010.5 2001.5"),
        (registry.get("birth-history").example_texts()[0], {"date": 1980}, "1980 201"),
        (DEATHS, {"date": 2008, "sex": "female"}, "male, female"),
    ],
)
def test_both_values_are_given_where_a_setting_and_a_column_disagree(read, text, settings, values):
    [note] = (note for note in read({"siblings.csv": text}, **settings).notes if "Its own" in note)
    assert all(value in note for value in values.split())


def test_a_column_of_one_date_dates_published_rates_as_advised(read):
    [source] = read({"a.csv": "group,value,date\n0-4,0.1,2010.5\n5-9,0.12,2010.5\n"}).sources
    assert [figure.date for figure in source.figures] == [2008, 2003]


def test_nothing_is_said_where_they_agree(read):
    assert not read({"a.csv": DEATHS}, date=2008, sex="male").notes


def test_a_sex_for_all_files_is_not_the_childrens_beside_adults(read):
    files = {"a.csv": CHILDREN, "b.csv": DEATHS.replace(",sex", "").replace(",male", "")}
    inputs = read(files, date=2008, sex="female")
    assert [{name[:2] for name in source.in_trend} for source in inputs.sources] == [
        {("5q0", "both")},
        {("45q15", "female")},
    ]
    assert any("not applied to these children" in note for note in inputs.notes)
    assert read({"a.csv": CHILDREN}, date=2008, sex="female").sources[0].figures[0].sex == "female"


def test_what_is_given_and_not_used_is_named(read):
    inputs = read({"a.csv": CHILDREN}, date=2008, age_gap=5, overrides={"reporting.adoption.share": 0.1})
    assert [note.partition(" is not used")[0] for note in inputs.notes] == [
        "The setting age_gap",
        "reporting.adoption.share",
    ]


def test_a_region_that_one_file_lacks_is_named(read):
    mothers = "region," + ALIVE.replace("\n", "\nNorthern,")[: -len("Northern,")]
    inputs = read({"a.csv": REGIONS, "mothers.csv": mothers}, by=["region"], date=2008)
    assert "a.csv: it has no table where region is Northern." in inputs.notes


def with_column(table, name, *cells):
    """The cells are repeated down the rows."""
    header, *rows = table.splitlines()
    return "\n".join([f"{header},{name}", *(f"{row},{cells[n % len(cells)]}" for n, row in enumerate(rows))])


def test_a_slip_in_one_parents_rows_is_refused_and_does_not_drop_that_parent(read):
    with pytest.raises(InputError, match=r"proportion_alive is 8\.5"):
        read({"a.csv": BOTH_PARENTS.replace("father,15-19,0.85", "father,15-19,8.5")}, date=2008.5)


def test_a_column_of_completeness_that_varies_is_refused_and_an_empty_one_gives_way(read):
    with pytest.raises(InputError, match="completeness does not hold one value"):
        read({"a.csv": with_column(DEATHS, "completeness", 0.5, 0.52)}, date=2008.5, completeness=0.5)
    [source] = read({"a.csv": with_column(DEATHS, "completeness", "")}, date=2008.5, completeness=0.5).sources
    assert source.fieldwork.completeness == 0.5


def test_a_column_that_varies_says_that_it_overrules_a_setting(read):
    inputs = read({"mothers.csv": with_column(ALIVE, "mean_age", 26, 27)}, date=2008.5, mean_age=30)
    assert any("own column mean_age is used" in note and "30" in note for note in inputs.notes)


def test_a_table_of_hiv_is_read_with_its_own_options(read):
    files = {
        "mothers.csv": ALIVE,
        "hiv.csv": "year;mine;art_coverage\n1990;0,05;0\n2000;0,15;0\n",
        "list.toml": '[[files]]\npath = "mothers.csv"\n[[files]]\npath = "hiv.csv"\ntable = "hiv"\n'
        'decimal = "comma"\ncolumns = { prevalence = "mine" }\n',
    }
    assert read(files, "list.toml", date=2008.5).hiv.frame["prevalence"].tolist() == [0.05, 0.15]
