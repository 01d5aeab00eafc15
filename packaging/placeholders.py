"""Runs first in the bundled program, and stands in for large modules that are imported but never used.

pyqtgraph imports OpenGL. SciPy's optimisers import linear programming, sparse matrices and the FFT, and its
statistics import graphs.
"""

import sys
from types import ModuleType

LEFT_OUT = (
    "PySide6.QtOpenGL",
    "PySide6.QtOpenGLWidgets",
    "scipy.fft._pocketfft.pypocketfft",
    "scipy.optimize._highspy._core",
    "scipy.sparse._sparsetools",
    "scipy.sparse.csgraph",
)
# These are simply absent: something in the bundle names them, and nothing that we run loads them.
NOT_IMPORTED = (
    "_pytest", "_testcapi", "_testinternalcapi", "Bio", "bokeh", "charset_normalizer", "cryptography",
    "curses", "dask.array", "dask.bag", "dask.dataframe", "distributed.dashboard", "hypothesis", "IPython",
    "matplotlib", "mypy", "numba.cuda", "numba.np.ufunc.omppool", "numba.np.ufunc.tbbpool", "OpenGL", "PIL",
    "pip", "pkg_resources", "pydoc_data", "pygments", "pyqtgraph.examples", "pyqtgraph.opengl",
    "PySide6.QtDBus", "PySide6.QtNetwork", "PySide6.QtTest", "pytest", "readline", "requests",
    "scipy.io", "scipy.signal", "setuptools", "tests", "tkinter",
)  # fmt: skip


class Placeholder(ModuleType):
    def __getattr__(self, name: str) -> type:
        """A class that can be imported and inherited from, and that fails aloud if it is ever used."""
        if name.startswith("__"):
            raise AttributeError(name)

        def refuse(*_: object, **__: object) -> None:
            raise RuntimeError(f"{self.__name__}.{name} was left out of this build.")

        setattr(self, name, type(name, (), {"__init__": refuse}))
        return getattr(self, name)


if getattr(sys, "frozen", False):
    sys.modules.update({name: Placeholder(name) for name in LEFT_OUT})
