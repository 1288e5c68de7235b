"""Sourcing artefacts and fitting mixtures in the real window."""

from PySide6.QtWidgets import QAbstractButton

RATIOS = ("208Pb/206Pb", "207Pb/206Pb", "206Pb/204Pb")


def test_marked_rows_and_then_a_second_table(user, examples, tmp_path):
    user.open(examples / "simulated_ore_fields.csv")
    user.tick(*RATIOS)
    user.show("provenance")
    user.take_offer("The sources are in Field")
    user.take_offer("as artefacts")
    assert "Ingot: consistent with Long Valley" in user.results
    assert "Bead: no match" in user.results

    path = tmp_path / "hoard.csv"
    path.write_text("Find,Pb208_206,Pb207_206,third\nTorc,2.0707,0.8346,18.80\n", encoding="utf-8")
    user.will_choose(path)
    user.press(user.control("artefacts").findChild(QAbstractButton))
    assert "no column like 206Pb/204Pb" in user.message
    user.take_offer("206Pb/204Pb is in third")
    assert user.control("matches").menu.currentText() == "third"
    assert "Torc: consistent with North Ridge" in user.results

    measured = path.read_bytes()
    user.window.result_tables.save()
    user.rest()
    assert "is the data file itself" in user.message and path.read_bytes() == measured


def test_a_click_on_an_artefacts_row_shows_it_alone(user, examples):
    user.open(examples / "simulated_ore_fields.csv")
    user.tick(*RATIOS)
    user.show("provenance")
    user.take_offer("The sources are in Field")
    user.take_offer("as artefacts")
    tables = user.window.result_tables
    names = list(tables.model.columns[0])

    def click(name):
        tables.view.scrollTo(cell := tables.model.index(names.index(name), 1))
        user.drag(tables.view.viewport(), [tables.view.visualRect(cell).center().toTuple()])

    def marked():
        return [names[cell.row()] for cell in tables.view.selectionModel().selectedRows()]

    click("Bead")
    assert "Bead:" in user.results and "Ingot:" not in user.results and marked() == ["Bead"]
    user.choose("artefact", "Ingot")
    assert marked() == ["Ingot"]
    click("Ingot")
    assert "Bead:" in user.results and "Ingot:" in user.results and not marked()


def test_memberships_of_a_mixture_become_a_grouping(user, examples):
    user.open(examples / "old_faithful.csv")
    user.tick("eruptions", "waiting")
    user.show("mixture")
    assert user.results.startswith("BIC favours 2 normal components")
    user.take_offer("Add memberships")
    user.take_offer("Show the mixture's contours")
    user.choose("group", "Mixture")
    assert "Component 1" in user.results and "175" in user.results
