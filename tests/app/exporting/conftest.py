from tests.core.export.conftest import reviewed_case

__all__ = ["reviewed_case"]
