def names_shown(user):
    user.window.workbench.bring_up("Genes")
    user.settle()
    return (
        user.panel("Clones").picture.samples[0],
        user.panel("Genes").model.columns[3].title,
        user.window.workbench.gene_strip.lines[0][0],
    )


def test_a_sample_is_renamed_everywhere_but_never_after_another(reviewer):
    reviewer.go_to("EGFR")
    reviewer.run("rename_sample")
    reviewer.answer("Rename", name=" tumor2 ")
    assert "already called tumor2" in reviewer.dialog.warning.text()
    reviewer.answer("Rename", name="<b>liver")
    assert names_shown(reviewer) == ("<b>liver",) * 3
    reviewer.run("undo")
    assert names_shown(reviewer) == ("tumor1",) * 3
