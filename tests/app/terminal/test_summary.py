from app.terminal.summary import print_case
from core.case import create_case
from tests.core.case.named_patient import named


def test_it_gives_the_burden_and_each_samples_telling_mutations(tmp_path, capsys):
    create_case(tmp_path / "named.clonelens", *named())
    print_case(tmp_path / "named.clonelens")
    head, first, second = capsys.readouterr().out.split("\n\n")[1:]
    assert "tumor1: 4.0 mutations per Mb" in head and "tumor2: Mutations per Mb cannot be given" in head
    assert "Mutation p.Val600Lys in BRAF in 66% of cells (missense, hotspot)" in first
    assert "p.Glu746_Ala750del" in second and "p.Glu746_Ala750del" not in first
    assert "intron" not in first + second
