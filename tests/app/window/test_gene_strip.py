def strip_of(user):
    return user.window.workbench.gene_strip


def test_a_typed_gene_gets_an_answer_that_follows_edits_and_stays_until_the_view_leaves(reviewer):
    strip = strip_of(reviewer)
    assert not strip.isVisible()
    reviewer.go_to("egfr")
    assert strip.isVisible() and [names for names, _ in strip.lines] == ["tumor1", "tumor2"]
    assert all(answer.sentence.startswith("Amplification") for _, answer in strip.lines)
    reviewer.go_to("HER2")
    assert strip.gene.symbol == "ERBB2" and "Cannot tell" in strip.accessibleName()
    reviewer.run("whole")
    assert strip.isVisible()
    reviewer.go_to("chr3")
    assert not strip.isVisible()


def test_a_gene_with_no_call_in_this_biopsy_picks_the_finding_that_names_it(reviewer):
    reviewer.go_to("egfr")
    assert reviewer.document.selected_call().effect == "amplification"
    reviewer.press("C")
    reviewer.answer("Set", major=1, minor=1)
    reviewer.press("G")
    reviewer.go_to("egfr")
    assert [row.label for row in reviewer.document.selected_findings()] == ["EGFR amplification"]
    assert reviewer.document.sample == 1


def test_the_genes_filter_finds_any_gene_and_its_table_vouches_for_no_more_than_the_answer(reviewer):
    assert "TTN" not in reviewer.column("Genes", "Gene")
    for typed, symbol, role in (("ttn", "TTN", "not listed"), ("her2", "ERBB2", "oncogene")):
        reviewer.panel("Genes").tools.text.setText(typed)
        reviewer.wait_until(lambda symbol=symbol: getattr(strip_of(reviewer).gene, "symbol", "") == symbol)
        reviewer.settle()
        assert (reviewer.column("Genes", "Gene"), reviewer.column("Genes", "Role")) == ([symbol], [role])
        assert strip_of(reviewer).lines[0][1].copies == "unknown"
        assert reviewer.column("Genes", "tumor1") == ["No change seen"]
