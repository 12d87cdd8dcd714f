"""Fills the templates. A page is one file that loads nothing, and every value in it is escaped."""

import base64
import functools
from typing import TYPE_CHECKING, Any

from twin.report import wording

if TYPE_CHECKING:
    import jinja2


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def embedded(png: bytes, kind: str = "png") -> str:
    return f"data:image/{kind};base64,{base64.b64encode(png).decode()}"


@functools.cache
def _environment() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("twin.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    names = ("counted", "duration", "published_figure", "shown", "span", "subject_name", "verdict")
    environment.filters.update({name: getattr(wording, name) for name in names})
    environment.tests["from_files"] = wording.from_files
    environment.globals["statuses"] = wording.STATUSES
    return environment
