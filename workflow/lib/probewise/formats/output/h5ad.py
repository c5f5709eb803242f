"""Writing AnnData: arrays are the observations, features the variables."""

from collections.abc import Mapping
from typing import Any

from probewise.core.arrays import Matrix
from probewise.formats.output.writing import Column, Target, atomic
from probewise.models.study import Study


def write_h5ad(
    study: Study,
    arrays: Mapping[str, Column],
    tests: Mapping[str, Mapping[str, Column]],
    about: dict[str, dict[str, str]],
    path: Target,
    more_layers: Mapping[str, Matrix],
    tables: Mapping[str, Mapping[str, Mapping[str, Column]]],
) -> None:
    """Put the arrays' columns in obs, annotation in var, and each test's table in varm.

    `tables` have other rows than features. They go to uns, by their kind and their contrast.
    """
    import anndata
    import pandas as pd

    def frame(columns: Mapping[str, Column], index: Any = None) -> pd.DataFrame:
        # HDF5 reads a slash in a name as a folder.
        table = pd.DataFrame({name.replace("/", "_"): cells for name, cells in columns.items()})
        texts = dict.fromkeys(table.select_dtypes(exclude="number"), object)
        table = table.astype(texts)
        return table if index is None else table.set_axis(pd.Index(index, dtype=object))

    layers = {"intensity": study.intensities, "spot_weights": study.spot_weights, **more_layers}
    others = {kind: {n: frame(own[n]) for n in own} for kind, own in tables.items() if own}
    data = anndata.AnnData(
        study.values.T,
        obs=frame(arrays, study.samples),
        var=frame(study.annotation | {"mean_intensity": study.mean_intensity}, study.features),
        varm={name: frame(columns, study.features) for name, columns in tests.items()},
        layers={name: layer.T for name, layer in layers.items() if layer is not None},
        uns={**about, **others},
    )
    with atomic(path) as partial:
        data.write_h5ad(partial)
