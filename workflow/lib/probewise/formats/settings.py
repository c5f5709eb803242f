"""Config files."""

from pathlib import Path
from typing import Any

import yaml

from probewise.errors import InputError
from probewise.formats.files.source import as_text, read_bytes, tell_of_code_page


class _Loader(yaml.SafeLoader):
    """Refuses a key that is given twice, where YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise yaml.YAMLError(
                    f'line {key.start_mark.line + 1} repeats the key "{key.value}".'
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_settings(path: Path) -> dict[str, Any]:
    data = read_bytes(path)
    tell_of_code_page(data, path)
    text = as_text(data, path)
    try:
        settings = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: is not valid YAML ({error.problem}). Indent with spaces, and put single"
            " quotes around values that hold a colon, a comma, a bracket or a backslash."
        ) from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: is not valid YAML: {error}") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path}: should hold settings, such as `samples: samples.tsv`.")
    return settings
