"""Movebank's rules for who is who."""

from collections.abc import Callable

import numpy as np

from staymap._read.meaning.rivals import Ids
from staymap._read.tables import values, vendors
from staymap._read.tables.headings import Header
from staymap._read.tables.table import Table
from staymap._read.tables.values import Labels

_NAME, _DEPLOYMENT, _TAXON = "individuallocalidentifier", "deploymentid", "individualtaxoncanonicalname"


def animals(table: Table, header: Header, labels: Callable[[int], Labels]) -> Ids | None:
    """Return the animal of each row of an export: none for a tag that is on none."""
    maker = header.maker()
    if not (maker and maker.name == vendors.MOVEBANK and _NAME in header.keys):
        return None

    def column(name: str) -> Labels:
        return labels(header.keys[name][0])

    names = column(_NAME)
    if not (unnamed := names.matching("")).any():
        return Ids(names, (header.keys[_NAME][0],))
    # An animal need not have a name. A number of its own, a deployment or a species shows that it is there.
    for proof, name in (("individualid",) * 2, (_DEPLOYMENT,) * 2, (_TAXON, "taglocalidentifier")):
        is_proof = {proof, name} <= header.keys.keys() and (proof != _TAXON or unnamed.all())
        if is_proof and (rows := unnamed & ~column(proof).matching("")).any():
            texts, codes = column(name)
            texts = [f"unnamed {text}" if text and text in names.texts else text for text in texts]
            names = values.distinct(
                [*names.texts, *texts], np.where(rows, codes + len(names.texts), names.codes)
            )
            table.notes.append(f"Animals with no name are called by {table.names[header.keys[name][0]]!r}.")
            unnamed = names.matching("")
    if unnamed.any():
        tags = "".join(
            f" {table.names[index]!r}" for index in header.find(["taglocalidentifier", "tagid"])[:1]
        )
        table.cautions.append(
            "rows with no animal are of an undeployed tag, and were dropped. To read tags instead of "
            f"animals, pass --id-column{tags}."
        )
    return Ids(names, (header.keys[_NAME][0],))


def with_studies(table: Table, header: Header, ids: Labels) -> tuple[Labels, tuple[str, ...]]:
    """Give each id a code for each study that it is in, and return the study of each code."""
    maker = header.maker()
    if not (maker and maker.name == vendors.MOVEBANK and (columns := header.find(["studyname", "studyid"]))):
        return ids, ()
    studies = values.labels(table.fetch(columns[0]))
    if (studies.codes == studies.codes[0]).all():
        return ids, (studies.texts[studies.codes[0]],) * len(ids.texts)
    pairs, codes = values.pairs(ids, studies)
    return Labels([name for name, _ in pairs], codes), tuple(study for _, study in pairs)
