"""A restatement awaits its approver as an action does."""

import pytest

from adjustments.queries.agenda import agenda
from tests.imports.nights import MON, THU, pair
from tests.pages.desk.support import split, text, texts
from tests.pages.night.support import hand_over


@pytest.mark.long
def test_it_is_counted_and_leads_to_the_next_sign_off(desk, nights, client):
    for symbol in ("ABC", "XYZ", "QRS"):
        nights.list(symbol)
    nights.positions(THU, pair("ABC", 50, 10), pair("XYZ", 50, 10))
    for symbol in ("ABC", "XYZ"):
        desk.run(symbol, split(2, 1))
    hand_over(desk)
    first, second = (nights.positions(THU, pair(symbol, 50, 11)) for symbol in ("ABC", "XYZ"))
    action = desk.submit(desk.enter("QRS", split(2, 1), effective_date=MON))
    client.force_login(desk.approver)
    home = client.get("/")
    assert texts(home, "//*[@id='to-to_sign']/strong") == ["3"]
    assert texts(home, "//*[@id='to_sign']//tbody/tr")[0].startswith("ABC · Restatement")
    assert "Show all" not in text(home)
    for job, following in ((first, second.name), (second, action)):
        page = client.post(f"{job.get_absolute_url()}sign-off/", {"step": job.step}, follow=True)
        assert texts(page, "//a[@rel='next']") == [f"Review the next: {following}"]
    nights.run()
    nights.positions(THU, pair("ABC", 50, 12))
    desk.operator.grants.create(role="approver")
    loader = type(desk.operator).objects.get(pk=desk.operator.pk)
    assert agenda(user=loader, now=desk.now)["to_sign"].count == 0
