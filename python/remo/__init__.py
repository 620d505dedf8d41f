"""A relational model finder.

>>> import networkx, remo
>>> spec = remo.Spec.parse("graph set D : V axiom D + D.adj = V minimize #D")
>>> spec.find(graph=networkx.petersen_graph()).objective
3
"""

from ._answers import Cause, Count, Model, Outcome, Outcomes, Part, Picture
from ._errors import Diagnostic, Error, InputError, LimitError, Note
from ._graph import Graph
from ._native import VERSION as __version__
from ._options import Options
from ._spec import Spec

__all__ = [
    "Cause",
    "Count",
    "Diagnostic",
    "Error",
    "Graph",
    "InputError",
    "LimitError",
    "Model",
    "Note",
    "Options",
    "Outcome",
    "Outcomes",
    "Part",
    "Picture",
    "Spec",
    "__version__",
]
