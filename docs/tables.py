"""Rewrites the tables of case-format.md from the schema: `python -m docs.tables`."""

import re
from pathlib import Path

from model.case.parameters import PARAMETERS
from model.case.schema import BranchRow, Settings, Spec, Technology, Zone, specs
from model.files.reading.document import HEAD

PAGE = Path(__file__).parent / "planners" / "case-format.md"


def _row(name: str, spec: Spec) -> str:
    plain = {"text": ", ".join(spec.choices) or "text", "flag": "true or false"}
    unit = plain.get(spec.kind, spec.unit.format(currency="currency"))
    blank = f" Blank: {spec.default}." if spec.kind == "text" and spec.default else ""
    meaning = f"{'Required. ' * spec.required}{spec.explain()}{blank}"
    return f"| `{name}` | {unit} | {meaning} |"


def rewritten(text: str) -> str:
    """Each table is found by the name in its first row."""
    tables = [
        [_row(name, spec) for name, spec in known.items()]
        for known in (HEAD, specs(Settings), specs(Technology), specs(BranchRow), specs(Zone))
    ]
    tables.append(
        [
            f"| `{name}` | {'named' if p.per_technology else 'blank'} | {', '.join(p.units)} | "
            f"{p.help} |"
            for name, p in PARAMETERS.items()
        ]
    )
    for rows in tables:
        old = re.search(rf"(?<=-\|\n)\| {rows[0].split()[1]} \|.*(\n\|.*)*", text)
        assert old, rows[0]
        text = text.replace(old[0], "\n".join(rows))
    return text


if __name__ == "__main__":
    PAGE.write_text(rewritten(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
