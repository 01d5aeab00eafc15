from tests.core.reads import fuzz


def test_mutated_files_are_counted_or_refused_within_bounds(tmp_path, request):
    outcomes = fuzz.in_own_process(tmp_path, 1500, request.config.cache.mkdir("bounds-checked-kernels"))
    assert outcomes["refused"] > 200 and outcomes["counted"] > 200
