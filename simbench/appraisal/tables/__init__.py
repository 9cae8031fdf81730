"""The kinds of table that can be appraised. Each declares how it is recognised, simulated and fitted."""

from simbench.appraisal.tables import children, deaths, others, parents, siblings
from simbench.appraisal.tables.declaration import TableKind

TABLES: dict[str, TableKind] = {
    kind.name: kind
    for kind in (
        children.BirthHistories(),
        siblings.SiblingHistories(),
        children.ChildrenEverBorn(),
        siblings.SiblingsAlive(),
        parents.ParentsAlive(),
        deaths.TwoCensuses(),
        deaths.AdultDeaths(),
        deaths.CensusDeaths(),
        deaths.ChildDeaths(),
        children.PrecedingBirths(),
        children.LastBirths(),
        children.PublishedRates(),
        others.AgesBySex(),
        others.Ages(),
        others.Epidemic(),
    )
}
"""By name. Where a file fits two equally, the earlier is taken."""
