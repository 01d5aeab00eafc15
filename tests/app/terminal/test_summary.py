from app.terminal.summary import print_case
from core.case import create_case
from tests.core.case.named_patient import named


def test_it_gives_the_burden_and_the_findings(tmp_path, capsys):
    create_case(tmp_path / "named.clonelens", *named())
    print_case(tmp_path / "named.clonelens")
    head, key, broad, review = capsys.readouterr().out.split("\n\n")[1:]
    assert "tumor1: 4.0 mutations per Mb" in head and "tumor2: Mutations per Mb cannot be given" in head
    lines = {line.split()[0]: line.split()[-2:] for line in key.splitlines()}
    assert lines["Key"] == ["tumor1", "tumor2"] and lines["EGFR:"][0] == "–" and lines["BRAF:"][0][:2] == "66"
    assert "intron" not in key and "In both biopsies: 3p LOH, 8q gain, 17p loss" in broad
    assert "The review waits for" in review
