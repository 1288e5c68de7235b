"""Reading the open source again with other options, keeping as much of the work as still fits."""

from dataclasses import replace

from kdestudio.app.session import Session
from kdestudio.study.carry import carried
from kdestudio.study.study import Study
from kdestudio.tables import ReadOptions, Table
from kdestudio.wording import listed


def reread(session: Session, options: ReadOptions) -> None:
    assert session.source is not None and session.pipeline is not None
    study, before, slides = session.study, session.pipeline.table, list(session.slides)
    lost: list[str] = []

    def study_for(table: Table) -> Study:
        slides[:] = [replace(s, study=carried(s.study, before, table)[0]) for s in slides]
        kept, lost[:] = carried(study, before, table)
        return kept

    def finish() -> None:
        session.set_slides(slides)
        if lost:
            session.trouble.emit(f"Dropped, as the table is now different: {listed(lost)}.")

    session.open(session.source, options, study_for, then=finish)
