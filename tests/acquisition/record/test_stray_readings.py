"""A reading in doubt cannot be undone, so by itself it settles nothing about the trial."""

from acquisition.procedure.steps import Section
from acquisition.record.details import Details
from tests.trials import Desk


def test_a_stray_reading_leaves_the_methods_and_the_plan_open(journal):
    desk = Desk(journal, details=Details())
    desk.show("gauge", "105.00")
    desk.weigh("platform", "21.20")
    assert set(desk.trial.candidates) == {"depth.1.surface", "soil.1.total"}
    desk.do(
        "details", details={"depth_method": "direct", "plot_length_m": 120, "plot_width_m": 40, "working_width_m": 3}
    )
    assert desk.trial.details.depth_method == "direct" and desk.trial.plan
    desk.do("goto", step="soil.1.total")
    desk.do("accept")
    assert desk.trial.begun == {Section.SOIL}
