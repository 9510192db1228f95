"""Logins. No reply holds a password, a token, or a link that would set one."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from exdate.api.core import lists
from exdate.api.core.operations import EVERYONE, Call, Routes
from exdate.api.core.shapes import Body, Id, Named, Row, Shape, optional_text, text_at
from exdate.api.resources.members import ADMINISTRATOR
from members import users
from members.logins import passwords, second_factor
from members.models import Member, User
from members.roles import Role

routes = Routes("Members and users")

_EDITABLE = ("email", "first_name", "last_name", "is_active")


class UserSummary(Row):
    member = text_at("member.code", null=True)
    roles = serializers.SerializerMethodField()
    approver_proposed = serializers.SerializerMethodField(
        help_text="The approver role awaits an approver's confirmation."
    )

    class Meta:
        model = User
        fields: tuple[str, ...] = (
            *("id", "username", "first_name", "last_name", "email", "language", "member"),
            *("roles", "approver_proposed", "is_active", "last_login"),
        )
        # Django's own words for these describe its admin site.
        extra_kwargs = {name: {"help_text": ""} for name in ("username", "is_active")}

    def get_roles(self, user: User) -> list[str]:
        return sorted(user.roles)

    def get_approver_proposed(self, user: User) -> bool:
        return hasattr(user, "approver_request")


class UserSerializer(UserSummary):
    version = serializers.SerializerMethodField()
    has_second_factor = serializers.SerializerMethodField()

    class Meta(UserSummary.Meta):
        fields = (*UserSummary.Meta.fields, "version", "has_second_factor")

    def get_version(self, user: User) -> int:
        return users.version_of(user)

    def get_has_second_factor(self, user: User) -> bool:
        return second_factor.is_enrolled(user)


class Invitation(Shape):
    user = UserSerializer()
    link_sent = serializers.BooleanField(help_text="Whether the mail server took the e-mail.")


class Person(Body):
    email = serializers.EmailField(max_length=254)
    first_name = optional_text(150)
    last_name = optional_text(150)
    roles = serializers.ListField(
        child=serializers.ChoiceField(Role.values), max_length=len(Role), required=False
    )


class NewUser(Person):
    username = serializers.CharField(max_length=150)
    member = Named(
        "code",
        queryset=Member.objects.filter(active=True),
        required=False,
        allow_null=True,
        help_text="The firm's code. Staff have none.",
    )
    language = serializers.ChoiceField([code for code, _name in settings.LANGUAGES], default="en")


class UserChange(Person):
    is_active = serializers.BooleanField()
    version = Id(help_text="The user's `version` when you read it.")


class UserFilters(lists.Filters):
    q = lists.Search("username", "first_name", "last_name", "email", "member__code", "member__name")
    role = lists.Choice("grants__role", choices=Role.choices)
    member = lists.Exact("member__code")
    is_active = lists.Flag()


@routes.get("me/", EVERYONE, reply=UserSummary)
def get_me(call: Call) -> User:
    """Get your own login."""
    return call.actor


@routes.get("users/", ADMINISTRATOR, rows=UserSummary, filters=UserFilters)
def list_users(call: Call) -> QuerySet[User]:
    """List users."""
    rows = User.objects.select_related("member", "approver_request").prefetch_related("grants")
    return rows.order_by("username")


# Stepwise, so that no lock is held while the mail server is spoken to.
@routes.post("users/", ADMINISTRATOR, body=NewUser, reply=Invitation, status=201, effect="stepwise")
def create_user(call: Call) -> dict[str, Any]:
    """Add a user, and e-mail them a link at which to choose a password.

    After the first approver, that role waits for an existing approver to confirm it.
    """
    roles = [*call.body.get("roles", []), *([Role.MEMBER.value] if call.body.get("member") else [])]
    given: dict[str, Any] = call.body | {"roles": roles}
    return send_password_link(call, users.create_user(**call.by, **given).pk)


@routes.get("users/<id:pk>/", ADMINISTRATOR, reply=UserSerializer)
def get_user(call: Call, pk: int) -> User:
    """Get a user."""
    return get_object_or_404(User, pk=pk)


@routes.patch("users/<id:pk>/", ADMINISTRATOR, body=UserChange, reply=UserSerializer)
def update_user(call: Call, pk: int) -> User:
    """Change a user.

    `roles` replaces them all: leave `approver` out, and a proposal for it ends too.
    """
    # Read first, so that a change made while the rest is read is refused rather than undone.
    version = users.version_of(User(pk=pk))
    user = get_user(call, pk)
    kept = {name: getattr(user, name) for name in _EDITABLE}
    kept |= {"roles": users.roles_asked_for(user), "version": version}
    users.update_user(**call.by, user=user, **kept | call.body)
    return get_user(call, pk)


@routes.post("users/<id:pk>/send-link/", ADMINISTRATOR, reply=Invitation, effect="stepwise")
def send_password_link(call: Call, pk: int) -> dict[str, Any]:
    """E-mail a user a link at which to choose a password."""
    user = get_user(call, pk)
    return {"user": user, "link_sent": passwords.send_link(user)}


@routes.post("users/<id:pk>/unlock/", ADMINISTRATOR, reply=UserSerializer)
def unlock_user(call: Call, pk: int) -> User:
    """Lift a lock-out."""
    users.unlock(**call.by, user=get_user(call, pk))
    return get_user(call, pk)


@routes.post("users/<id:pk>/reset-second-factor/", ADMINISTRATOR, reply=UserSerializer)
def reset_second_factor(call: Call, pk: int) -> User:
    """Remove a user's authenticator. An approver must then be confirmed again."""
    users.reset_second_factor(**call.by, user=get_user(call, pk))
    return get_user(call, pk)
