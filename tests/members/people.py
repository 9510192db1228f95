"""Logins made straight in the database, and the steps that tests take with them."""

from django.urls import reverse
from django.utils import timezone
from django_otp.oath import totp

from members import users
from members.logins import second_factor
from members.models import RoleGrant, User

PASSWORD = "quiet ledger morning"
KEY = "3132333435363738393031323334353637383930"


def person(name, *roles, **fields):
    user = User.objects.create_user(name, f"{name}@example.test", PASSWORD, **fields)
    RoleGrant.objects.bulk_create(RoleGrant(user=user, role=role) for role in roles)
    return user


def log_in(client, name, password=PASSWORD, query="", **headers):
    data = {"username": name, "password": password}
    return client.post(reverse("members:login") + query, data, **headers)


def is_in(client):
    return client.get(reverse("members:account")).status_code == 200


def app_code(key=KEY, steps_ahead=0):
    return f"{totp(bytes.fromhex(key), drift=steps_ahead):06}"


def enrol(user):
    return second_factor.enrol(actor=user, key=KEY, first_code=app_code(), now=timezone.now())


def create(actor, name, *roles, **fields):
    fields.setdefault("email", f"{name}@example.test")
    return users.create_user(actor=actor, username=name, roles=roles, now=timezone.now(), **fields)


def update(actor, user, **changes):
    values = {name: getattr(user, name) for name in ("email", "first_name", "last_name")}
    values |= {"is_active": True, "roles": users.roles_asked_for(user), **changes}
    return users.update_user(actor=actor, user=user, now=timezone.now(), **values)


def roles_of(user):
    return User.objects.get(pk=user.pk).roles
