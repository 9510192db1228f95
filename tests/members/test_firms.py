from django.utils import timezone

from members import firms
from notices.portal import feed_keys
from tests.api.client import Api
from tests.desk_support import make_user


def test_a_reactivated_firm_gets_back_no_session_token_or_feed_key(db, client):
    now, administrator = timezone.now(), make_user("administrator", "administrator")
    user = make_user("alder", "member", firm="ALDER")
    client.force_login(user, "members.logins.backends.PasswordBackend")
    api, key = Api(user), feed_keys.create_key(actor=user, now=now)

    def working():
        replies = client.get("/api/v1/notices/"), api.send("GET", "notices/")
        return [*(r.status_code == 200 for r in replies), bool(feed_keys.owner_of(key, now))]

    def save(name, active):
        values = {"name": name, "email": "", "active": active, "now": now}
        firms.update_firm(actor=administrator, firm=user.member, **values)

    save("Alder Inc.", True)
    assert working() == [True] * 3
    save("Alder Inc.", False)
    save("Alder Inc.", True)
    assert working() == [False] * 3
