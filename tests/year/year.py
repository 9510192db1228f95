"""Each day: the morning's news, a session, an evening of shuffled inputs, and the next morning."""

import random
from collections import Counter
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from itertools import product
from string import ascii_uppercase

from adjustments.imports.models import Close
from adjustments.queries.night_steps import hand_overs_owed
from adjustments.workflow.models import Action, Restatement, Status
from tests.year import advice, checks
from tests.year.desk import Desk, Failure, File
from tests.year.model.exchange import Exchange
from tests.year.model.stories import LATE_ADJUSTED, LATE_AS_IT_STANDS, REVERSED, Teller

FIRST_DAY = date(2025, 1, 6)
_VENUES = {"cdcc": "CAD", "occ": "USD", "euronext": "EUR"}
_COMPANIES = 5
# The chance of each, whenever it could happen.
CHANCES = {
    "signed_on_the_night": 0.4,
    "workers_at_once": 0.4,
    **{"story": 0.62, "closure": 0.012, "repeat": 0.15, "corrected": 0.12, "missed_event": 0.15},
    **{"early": 0.04, "stale": 0.04, "dated_yesterday": 0.04, "dated_tomorrow": 0.02},
}
_LATE = (LATE_ADJUSTED, LATE_AS_IT_STANDS)


class Year:
    def __init__(self, seed, *, venues=tuple(_VENUES), stories=None, chances=None):
        self.dice, self.chances = random.Random(seed), CHANCES | (chances or {})
        names = ["".join(letters) for letters in product(ascii_uppercase, repeat=3)]
        self.tickers = iter(self.dice.sample(names, len(names)))
        self.teller = Teller(self.dice, self.tickers, stories)
        self.exchanges = [Exchange(name, _VENUES[name], self.dice) for name in venues]
        self.today = FIRST_DAY
        self.desk = Desk(self.exchanges, self._at(12))
        # Events still to come, those whose statements await their check, and those that paid.
        self.coming, self.unchecked, self.paid = [], [], []
        self.true_files, self.rows, self.cum_rows, self.free_tickers = {}, {}, {}, []
        self.counts, self.false_holds = Counter(), []
        self.advised = False

    def run(self, days, tell=lambda year: None):
        while self.counts["days"] < days:
            if self.today.weekday() < 5:
                self._day()
                self.counts["days"] += 1
                tell(self)
            self.today += timedelta(days=1)
        applied = Action.objects.filter(status__in=[Status.APPLIED, Status.REVERSED])
        self.counts.update(f"action: {kind}" for kind in applied.values_list("kind", flat=True))
        self.counts["actions"] = applied.count()
        self.counts["files"] = len(self.desk.files)
        self.counts["restatements"] = Restatement.objects.filter(changes_statements=True).count()
        self.counts["classes' closes"] = Close.objects.count()
        return self

    def sign(self, action_id):
        events = [e for e in self.coming if e.action_id == action_id and e.slip not in _LATE]
        self.desk.sign(action_id, events[0].effective if events else None)

    def hand_over(self, code, day):
        positions = self.desk.hand_over(code, day)
        self.counts["hand-overs"] += 1
        latest = max(known for venue, _kind, known in self.true_files if venue == code)
        if day == latest and positions.count("\n") > 1 and self.dice.random() < 0.25:
            self.counts["hand-overs reconciled"] += 1
            if breaks := self.desk.breaks_in(positions, day):
                raise Failure(f"The hand-over of {code}, {day}, does not reconcile: {breaks}")

    def _at(self, hour):
        return datetime.combine(self.today, time(0), UTC) + timedelta(hours=hour)

    def _happens(self, name):
        happens = self.dice.random() < self.chances[name]
        self.counts[f"slip: {name}"] += happens and name not in ("story", "workers_at_once")
        return happens

    def _day(self):
        desk, trading = self.desk, [one for one in self.exchanges if one.is_open(self.today)]
        desk.now = self._at(12)
        for exchange in trading:
            self._listings(exchange)
            self._news(exchange)
        queues, overnight = [], []
        for exchange in trading:
            self._session(exchange, queues, overnight)
        tonight = {e.action_id for e in self.coming if e.effective <= e.exchange.after(self.today)}
        unsigned = Action.objects.filter(status=Status.AWAITING).values_list("pk", flat=True)
        queues += [[partial(self.sign, pk)] for pk in unsigned if pk in tonight]
        desk.now = self._at(21.5)
        self._shuffled(queues)
        if self.dice.random() < 0.5:
            for owed in hand_overs_owed(desk.now):
                self.hand_over(owed.venue.code, owed.day)
        desk.now = self._at(29)
        self._shuffled([[partial(desk.send, file)] for file in overnight])
        for exchange in trading:
            self._after_the_close(exchange)
        self._morning()

    def _shuffled(self, queues):
        """Each queue keeps its own order. The workers get a turn now and then."""
        while queues := [queue for queue in queues if queue]:
            self.dice.choice(queues).pop(0)()
            if self._happens("workers_at_once"):
                self.desk.work()
        self.desk.work()

    def _busy(self):
        return {c for e in self.coming for c in (e.company, e.absorbed_by)}

    def _listings(self, exchange):
        busy = self._busy()
        for company in list(exchange.companies):
            company.quiet_days = 0 if company in busy else company.quiet_days + 1
            if company.winding_up:
                self.desk.wind_up(exchange, company)
                exchange.companies.remove(company)
                self.free_tickers.append(company.ticker)
            elif company.quiet_days > 2 and not self._can_have_news(company):
                company.winding_up = True
            if exchange.rulebook != "euronext" and company.quiet_days > 2 and not company.gone:
                left = [t for t in company.former_tickers if not _in_use(exchange, t)]
                company.former_tickers = [t for t in company.former_tickers if t not in left]
                self.free_tickers += left
        while sum(map(self._can_have_news, exchange.companies)) < _COMPANIES:
            reused = bool(self.free_tickers) and self.dice.random() < 0.3
            self.counts["slip: reused ticker"] += reused
            company = exchange.add_company(
                self.free_tickers.pop() if reused else next(self.tickers)
            )
            self.desk.list_company(exchange, company, self.today)

    def _can_have_news(self, company):
        going = any(c.going for c in company.classes)
        return company.stories_left > 0 and going and not (company.gone or company.winding_up)

    def _news(self, exchange):
        busy = self._busy()
        free = [c for c in exchange.companies if c.age and c not in busy and self._can_have_news(c)]
        if free and self._happens("story"):
            name, events = self.teller.tell(exchange, free, self.today)
            self.counts[f"story: {name}"] += bool(events)
            self.coming += events
        here = [event for event in self.coming if event.exchange is exchange]
        for event in (e for e in here if e.action_id is None and e.slip not in _LATE):
            self.desk.enter(event, event.keyed)
            if not self._happens("signed_on_the_night"):
                self.sign(event.action_id)
        if self._happens("closure"):
            shut = exchange.after(self.today)
            exchange.closures.add(shut)
            self.desk.close_market(exchange, shut)
            for event in (event for event in here if event.effective == shut):
                event.effective = exchange.after(shut)

    def _session(self, exchange, queues, overnight):
        code, today, yesterday = exchange.code, self.today, exchange.after(self.today, -1)
        cum = self.cum_rows.pop(code, {})
        listed = [c for c in cum if c in exchange.companies and not c.winding_up]
        missed = [c for c in listed if self._happens("missed_event")]
        exchange.trade(today, still=missed)
        files = {"positions": exchange.position_rows()}
        if self._prices_wanted(exchange):
            files["prices"] = exchange.price_rows()
        for kind, rows in files.items():
            self.rows[code, kind] = rows
            lines = [line for some in rows.values() for line in some]
            self.dice.shuffle(lines)
            true = self.true_files[code, kind, today] = File(code, kind, today, today, tuple(lines))
            last, sent = self.true_files.get((code, kind, yesterday)), [true]
            stale = last and replace(last, day=today, as_of=today, right=False)
            if kind == "positions" and missed:
                lines = [line for c in rows for line in (cum if c in missed else rows)[c]]
                sent = [replace(true, rows=tuple(lines), right=sorted(lines) == sorted(true.rows))]
            elif self._happens("corrected"):
                sent = [replace(true, rows=self._spoilt(kind, lines), right=False)]
                (overnight if self.dice.random() < 0.5 else sent).append(true)
                overnight += sent[:1] if len(sent) > 1 and self.dice.random() < 0.5 else []
            elif stale and self._happens("early"):
                self.desk.now = self._at(13)
                self.desk.send(stale)
            elif stale and self._happens("stale"):
                sent = [stale, true]
            elif kind == "positions" and last and self._happens("dated_yesterday"):
                sent = [replace(true, as_of=yesterday)]
            elif self._happens("dated_tomorrow"):
                sent = [replace(true, as_of=today + timedelta(days=2)), true]
            queues.append([partial(self.desk.send, file) for file in sent])
            if sent == [true] and self._happens("repeat"):
                queues.append([partial(self.desk.send, self.dice.choice([true, last or true]))])

    def _prices_wanted(self, exchange):
        """To save time, prices come when an event may use them, and on one other day in five."""
        soon = [e for e in self.coming if e.exchange is exchange]
        soon = [e.company for e in soon if e.effective <= exchange.after(self.today)]
        futures = any(c.is_future for company in soon for c in company.classes)
        return futures or (soon and exchange.rulebook == "euronext") or self.dice.random() < 0.2

    def _spoilt(self, kind, lines):
        """A firm is left out, or some of the figures are off."""
        if kind == "positions" and self.dice.random() < 0.4:
            return tuple(line for line in lines if not line.startswith("CEDAR"))
        digit = str(self.dice.randint(1, 9))
        return tuple(line + digit if self.dice.random() < 0.3 else line for line in lines)

    def _after_the_close(self, exchange):
        """The clearing system adjusts its book, and the desk hears of what it missed."""
        tomorrow, desk = exchange.after(self.today), self.desk
        here = [event for event in self.coming if event.exchange is exchange]
        exchange.expire(tomorrow, owed={event.company for event in here if event.parent})
        for event in here:
            if event.slip in _LATE and event.effective == self.today:
                self._follow_advice()
                evidence = set(desk.enter(event)) - {None}
                right = {event.slip == LATE_ADJUSTED}
                verdict = "right" if evidence == right else "wrong" if evidence else "silent"
                self.counts[f"evidence of a late event: {verdict}"] += 1
                desk.sign(event.action_id)
                event.company.unannounced = event.company.frozen = False
                self._finish(event, happens=event.slip == LATE_AS_IT_STANDS)
            elif event.effective == tomorrow and event.slip == LATE_ADJUSTED:
                event.happen()
            elif event.effective == tomorrow and event.slip not in _LATE:
                if event.slip == REVERSED:
                    self._follow_advice()
                    desk.reverse(event)
                    desk.enter(event)
                    desk.sign(event.action_id)
                if not event.absorbed_by and not any(e.absorbed_by is event.company for e in here):
                    rows = self.rows[exchange.code, "positions"][event.company]
                    live = [row for row in rows if row.split(",")[3] >= str(tomorrow)]
                    self.cum_rows.setdefault(exchange.code, {})[event.company] = live
                self._finish(event, happens=True)

    def _finish(self, event, *, happens):
        self.coming.remove(event)
        if happens:
            owed = {e.company for e in self.coming if e.event["kind"] == "cash_in_lieu"}
            sequels = event.happen()
            self.coming += [
                e for e in sequels if e.event["kind"] != "cash_in_lieu" or e.company not in owed
            ]
            self.unchecked.append(event)
            self.paid += [event] if event.outcome.payments else []

    def _follow_advice(self):
        followed = []
        for _ in range(15):
            self.desk.work()
            if not (done := advice.follow(self)):
                self.counts.update(f"advice: {one}" for one in followed)
                self.advised = self.advised or bool(followed)
                return
            followed += done
        raise Failure(f"The desk's advice goes round in a circle: {followed}")

    def _morning(self):
        self._follow_advice()
        self.counts[
            "mornings right after advice" if self.advised else "mornings right at once"
        ] += 1
        found = [
            line
            for one in self.exchanges
            for line in checks.book_differences(
                one,
                one.after(self.today),
                priced=(one.code, "prices", self.today) in self.true_files,
            )
        ]
        for event in self.unchecked:
            found += checks.statement_differences(event)
        found += checks.payment_differences(self.desk.handed_over, self.paid)
        self.counts["actions whose statements were checked"] += len(self.unchecked)
        self.unchecked, self.advised = [], False
        if found:
            raise Failure("\n".join([f"{len(found)} differences, and a clear desk:", *found[:12]]))


def _in_use(exchange, ticker):
    classes = (c for company in exchange.companies for c in company.classes)
    return any(c.symbol.startswith(ticker) for c in classes)
