"""What GEO says about its samples, in a series matrix or a SOFT file."""

import re
from dataclasses import dataclass

from probewise.core.text import key
from probewise.formats.annotation.origin import Origin
from probewise.formats.assays import stated_assay
from probewise.formats.descriptions import Description, cy5_channel
from probewise.formats.geo.characteristics import is_packed, tagged_values
from probewise.formats.tables.identifiers import trait_name

_SETTING_APART = {
    "geo_type": "!Sample_type",
    "molecule": "!Sample_molecule_ch1",
    "organism": "!Sample_organism_ch1",
    "series": "!Sample_series_id",
}
"""The lines that become columns of a sheet only where the samples differ in them."""


@dataclass(frozen=True)
class SampleLines:
    samples: list[str]
    metadata: list[tuple[str, list[str]]]
    """Each line above the table, such as ("!Sample_title", one cell per sample)."""

    def cells(self, name: str) -> list[str]:
        return [cell for label, cells in self.metadata if label == name for cell in cells if cell]

    def describe_samples(self) -> dict[str, list[str]]:
        """Return sample sheet columns: accession, title, source and each characteristic."""
        samples = self.samples
        order = self.cells("!Sample_geo_accession") or samples
        rows: dict[str, dict[str, str]] = {sample: {"sample": sample} for sample in order + samples}
        for label, cells in self.metadata:
            for sample, cell in zip(order, cells, strict=False):
                for name, value in _columns(label, cell):
                    # Lines are ragged: a characteristic may stand on any of them, or on several.
                    before = rows[sample].get(name)
                    is_new = before and before != value
                    rows[sample][name] = f"{before}; {value}" if is_new else value
        names = dict.fromkeys(name for row in rows.values() for name in row)
        columns = {name: [rows[sample].get(name, "") for sample in samples] for name in names}
        for name, label in _SETTING_APART.items():
            if len(set(cells := [" ".join(own) for own in self.of_each(label)])) > 1:
                columns.setdefault(name, cells)
        return columns

    def origin(self, samples: list[str]) -> Origin:
        """Return the platform and organisms of some samples, with the platform's own organism."""
        wanted = set(map(key, samples))

        def said(label: str) -> list[str]:
            each = zip(self.samples, self.of_each(label), strict=True)
            return [cell for sample, cells in each if key(sample) in wanted for cell in cells]

        return Origin.of(
            said("!Sample_platform_id") or self.cells("!Series_platform_id"),
            said("!Sample_organism") + said("!Sample_taxid") + self.cells("!Series_platform_taxid"),
        )

    def superseries(self) -> str:
        """Return a sentence that names the SubSeries, if this is a SuperSeries."""
        relations = " ".join(self.cells("!Series_relation"))
        parts = re.findall(r"(?i)SuperSeries of:? *(GSE\d+)", relations)
        return bool(parts) * (
            f"is a SuperSeries of {', '.join(parts)}. Its samples may be of separate experiments, "
            "each processed in its own way. For one alone, run `probewise init` with its accession."
        )

    def of_each(self, label: str) -> list[list[str]]:
        """Return each sample's cells on the lines whose label starts so."""
        order = self.cells("!Sample_geo_accession") or self.samples
        found: dict[str, list[str]] = {sample: [] for sample in order + self.samples}
        for name, cells in self.metadata:
            for sample, cell in zip(order, cells if name.startswith(label) else [], strict=False):
                found[sample] += [cell] if cell else []
        return [found[sample] for sample in self.samples]

    def describe_arrays(self, samples: list[str]) -> list[Description]:
        """Return what the lines above the table say of each array's values and channels."""
        order = [*map(key, self.cells("!Sample_geo_accession") or self.samples)]
        legend = [" ".join([name, *cells]) for name, cells in self.metadata if name[0] == "#"]
        series_types = self.cells("!Series_type")

        def describe(sample: str) -> Description:
            place = order.index(key(sample)) if key(sample) in order else len(order)

            def said(name: str) -> str:
                lines = (cells for label, cells in self.metadata if label == f"!Sample_{name}")
                return " ".join(cells[place] for cells in lines if place < len(cells))

            # Submitters often state a common processing once, under the first sample.
            processing = said("data_processing") or " ".join(self.cells("!Sample_data_processing"))
            remarks = [s for s in said("description").split(". ") if re.search(r"\bratios?\b", s)]
            molecules = f"{said('molecule_ch1')} {said('molecule_ch2')}"
            assay = stated_assay(series_types, said("type"), molecules, processing)
            first, second = (
                f"{said(f'source_name_ch{n}')} {said(f'characteristics_ch{n}')}".strip()
                for n in (1, 2)
            )
            return Description(
                processing=" ".join([processing, *legend, *remarks]),
                cy5_channel=cy5_channel(said("label_ch1"), said("label_ch2")),
                sources=(said("source_name_ch1"), said("source_name_ch2")),
                contents=(first, second),
                assay=assay,
                is_expression=not assay and said("type") == "RNA",
            )

        return [describe(sample) for sample in samples]


def _columns(label: str, cell: str) -> list[tuple[str, str]]:
    """Return the columns of a sheet that a cell fills, each with its value."""
    found = re.fullmatch(r"!Sample_(title|source_name|characteristics|description)(_ch\d)?", label)
    if found is None or not cell:
        return []
    kind, channel = found[1].removesuffix("_name"), "" if found[2] in (None, "_ch1") else found[2]
    named = [(kind, cell.strip())] if kind in ("title", "source") else []
    # Series from before GEO had characteristics pack them into the source or the description.
    if kind == "characteristics" or (kind != "title" and is_packed(cell)):
        named += [(trait_name(tag, "geo"), value) for tag, value in tagged_values(cell)]
    return [(name + channel, value) for name, value in named]
