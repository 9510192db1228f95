"""The morning's work: do what the desk's own pages say, and nothing else."""

from adjustments.imports import settling
from adjustments.imports.models import Close
from adjustments.queries.night_steps import nights_in_hand
from adjustments.queries.unsettled import unsettled
from common.refusals import Refused
from tests.year.desk import Failure


def follow(year):
    """Deal with one round of what is shown. Returns what was done, if anything."""
    desk = year.desk
    if rows := unsettled():
        return [_settle(year, rows[0])]
    done, stuck, owed = [], [], []
    for standing in nights_in_hand(desk.now):
        night = standing.night
        for step in standing.steps if night.closes_at <= desk.now else ():
            if step.code == "hand_over":
                owed.append((night.venue.code, night.day))
            elif step.code == "awaiting":
                year.sign(step.action.pk)
                done.append("signed an action off")
            elif missing := _files_asked_for(step):
                for kind in missing:
                    desk.send(year.true_files[night.venue.code, kind, night.day])
                done.append("loaded a missing file")
                break
            else:
                stuck.append(f"{night.venue.code} {night.day}: {step.text}")
    if stuck and not done:
        raise Failure("The desk shows no way out of: " + " ".join(stuck))
    for code, day in () if done else owed:
        year.hand_over(code, day)
    return done


def _files_asked_for(step):
    if step.code in ("positions", "provisional"):
        return ["positions"]
    waits = {reason["code"] for reason in step.action.waiting} if step.code == "waiting" else set()
    return sorted(waits & {"positions", "prices"})


def _settle(year, rows):
    desk, job = year.desk, rows.job
    file = desk.files[job.pk]
    by = {"actor": desk.operator, "job": job, "now": desk.now, "reason": "Asked its source."}
    right = file.right and job.as_of == file.day
    if right and rows.state == Close.State.TO_RESTATE:
        settling.sign_off(actor=desk.approver, job=job, now=desk.now)
        return "signed a restatement off"
    if right and (close := rows.closes[0]).code == "cannot_restate":
        used = close.posting.application.action_id
        (event,) = (one for one in (*year.coming, *year.unchecked) if one.action_id == used)
        desk.reverse(event)
        desk.enter(event)
        desk.sign(event.action_id)
        return "reversed an action that could not be restated, and entered it again"
    if right:
        year.false_holds.append(f"{job.name}, {', '.join(rows.classes)}: {rows.reasons[0]}")
        settling.overrule(**by)
        return "overruled a false hold"
    if file.right:
        try:
            settling.redate(as_of=file.day, **by)
        except Refused:
            pass  # something is built on it, and the page says to load the right file instead
        else:
            return "dated a file again"
    true_file = year.true_files[file.venue, file.kind, file.day]
    desk.send(true_file)
    desk.work()
    if any(one.job == job for one in unsettled()):
        settling.set_aside(**by)
    return "loaded the right file"
