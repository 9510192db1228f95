"""Drives the pages as a browser without JavaScript would: it posts only what a page offers."""

from urllib.parse import urlencode, urljoin

import lxml.html
from django.test import Client
from django.urls import reverse

from adjustments.workflow.models import Action
from adjustments.workflow.signing import terms_to_rekey
from tests.desk_support import EFFECTIVE


class Page:
    def __init__(self, client, response):
        self.client, self.response, self.status = client, response, response.status_code
        self.url = response.wsgi_request.get_full_path()
        is_html = response.content and response["Content-Type"].startswith("text/html")
        self.tree = lxml.html.fromstring(response.text) if is_html else None

    @property
    def text(self):
        return _words(self.tree)

    def texts(self, xpath):
        return [_words(node) for node in self.tree.xpath(xpath)]

    @property
    def marked(self):
        return self.texts("//*[@class='changed']")

    @property
    def errors(self):
        """By field name, the message beside it."""
        found = self.tree.xpath("//*[@class='field-error'][@id]")
        return {node.get("id")[3:-6]: _words(node) for node in found}

    @property
    def action(self):
        return Action.objects.get(pk=self.response.resolver_match.kwargs["pk"])

    def value(self, name):
        return self.tree.xpath("//*[@name=$name]", name=name)[0].value

    def offers(self, label):
        return label in self.texts("//main//button | //main//a")

    def follow(self, label):
        (link, *_) = [a for a in self.tree.xpath("//main//a") if _words(a) == label]
        return Page(self.client, self.client.get(link.get("href"), follow=True))

    def press(self, label, values=None, *, headers=None):
        """Fill in fields of the button's form, each of which must exist, and submit it."""
        buttons = self.tree.xpath("//main//button")
        (button, *_) = [b for b in buttons if label in (_words(b), b.get("value"))]
        forms = self.tree.xpath("//form[@id=$id]", id=button.get("form", ""))
        form = forms[0] if forms else next(button.iterancestors("form"))
        data = {}
        for name, value in form.form_values():
            data.setdefault(name, []).append(value.removeprefix("\n"))
        for name, value in (values or {}).items():
            assert name in form.inputs, f"The form has no field {name}."
            options = form.xpath(".//select[@name=$name]/option/@value", name=name)
            assert not options or value in options, f"{name} does not offer {value}."
            data[name] = value
        if button.get("name"):
            data[button.get("name")] = button.get("value", "")
        url = urljoin(self.url, button.get("formaction") or form.get("action") or "")
        send = self.client.post if form.method == "POST" else self.client.get
        return Page(self.client, send(url, data, follow=True, headers=headers))

    def fill(self, values):
        """Fill in a form of terms, adding rows until it has every field, and preview it."""
        page = self
        for name in values:
            while not page.tree.xpath("//*[@name=$name]", name=name):
                table, _, rest = name.partition("-")
                assert int(rest.partition("-")[0]) < 9, name
                page = page.press(table)
        return page.press("preview", values)


def _words(node):
    return " ".join(" ".join(node.itertext()).split())


class Person:
    def __init__(self, user, language="en"):
        self.user, self.client = user, Client(headers={"Accept-Language": language})
        self.client.force_login(user)

    def open(self, name, *args, **query):
        url = reverse(f"actions:{name}", args=[getattr(arg, "pk", arg) for arg in args])
        return Page(self.client, self.client.get(f"{url}?{urlencode(query)}", follow=True))

    def preview(self, security, kind, values):
        dated = {"effective_date": EFFECTIVE.isoformat()} | values
        return self.open("new", security=security, kind=kind).fill(dated)

    def review(self, action):
        """Open the sign-off, keying every term right."""
        action.refresh_from_db()
        page = self.open("sign_off", action)
        keyed = terms_to_rekey(action, action.pending)
        return page.press("check", keyed) if keyed else page

    def sign(self, action):
        page = self.review(action)
        names = page.tree.xpath("//input[@name='acknowledged']/@value")
        done = page.press("sign", {"acknowledged": names} if names else {})
        assert "signed off" in done.texts("//*[@role='status']")[0], done.text
        action.refresh_from_db()
        return done
