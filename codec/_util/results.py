"""What every kind of result offers in a terminal and in a notebook."""

from typing import TYPE_CHECKING, Any

from codec._util.extras import needs_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

_ROWS_SHOWN = 40
_TABLE = """\
<table><caption style="caption-side: top; text-align: left">{{ caption }}</caption>
{%- if rows | length == 1 %}
{%- for name, value in rows[0].items() %}<tr><th>{{ name }}</th><td>{{ value }}</td></tr>
{%- endfor %}
{%- elif rows %}<tr>{% for name in rows[0] %}<th>{{ name }}</th>{% endfor %}</tr>
{%- for row in rows %}<tr>{% for value in row.values() %}<td>{{ value }}</td>{% endfor %}</tr>
{%- endfor %}
{%- endif %}</table>
{%- if more %}<p>… and {{ more }} more rows</p>{% endif %}"""


class Result:
    """A subclass gives its figures as `_rows`, and a `__repr__` of one line."""

    __slots__ = ()

    def _rows(self) -> list[dict[str, Any]]:
        """Flat, and all with the same keys."""
        raise NotImplementedError

    def to_frame(self) -> "DataFrame":
        """The figures as a pandas DataFrame."""
        with needs_extra("pandas", "to_frame"):
            from pandas import DataFrame
        return DataFrame(self._rows())

    def _repr_html_(self) -> str:
        from jinja2 import Template

        rows = self._rows()
        shown = [{name: _shown(value) for name, value in row.items()} for row in rows[:_ROWS_SHOWN]]
        caption, more = type(self).__name__, len(rows) - len(shown)
        return Template(_TABLE, autoescape=True).render(caption=caption, rows=shown, more=more)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1e4 else f"{value:,.0f}"
    if isinstance(value, list | tuple):
        return "; ".join(map(_shown, value))
    if isinstance(value, str):
        return value if value.isprintable() else repr(value)[1:-1]
    return "" if value is None else f"{value:,}" if type(value) is int else str(value)


def axes_or_new(axes: "Axes | None") -> "Axes":
    """For a result's `plot(ax)`."""
    if axes is not None:
        return axes
    with needs_extra("plot", "plotting"):
        from matplotlib import pyplot
    return pyplot.subplots(layout="constrained")[1]
