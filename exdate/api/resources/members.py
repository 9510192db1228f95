"""Clearing members."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from exdate.api.core import lists
from exdate.api.core.amending import amended
from exdate.api.core.operations import Call, Routes
from exdate.api.core.shapes import Body, Row
from members import firms
from members.models import Member
from members.roles import Role

routes = Routes("Members and users")

ADMINISTRATOR = [Role.ADMINISTRATOR]


class MemberSerializer(Row):
    class Meta:
        model = Member
        fields = ("id", "code", "name", "email", "active")


class MemberDetails(Body):
    name = serializers.CharField(max_length=200)
    email = serializers.EmailField(max_length=254, required=False, allow_blank=True)


class NewMember(MemberDetails):
    code = serializers.CharField(max_length=32, help_text="As in position files, and for good.")


class MemberChange(MemberDetails):
    active = serializers.BooleanField(help_text="An inactive firm's users cannot log in.")


class MemberFilters(lists.Filters):
    q = lists.Search("code", "name", "email")
    code = lists.Exact()
    active = lists.Flag()


@routes.get("members/", ADMINISTRATOR, rows=MemberSerializer, filters=MemberFilters)
def list_members(call: Call) -> QuerySet[Member]:
    """List clearing members."""
    return Member.objects.all()


@routes.post("members/", ADMINISTRATOR, body=NewMember, reply=MemberSerializer, status=201)
def create_member(call: Call) -> Member:
    """Add a clearing member."""
    return firms.create_firm(**call.by, **call.body)


@routes.get("members/<id:pk>/", ADMINISTRATOR, reply=MemberSerializer)
def get_member(call: Call, pk: int) -> Member:
    """Get a clearing member."""
    return get_object_or_404(Member, pk=pk)


@routes.patch("members/<id:pk>/", ADMINISTRATOR, body=MemberChange, reply=MemberSerializer)
def update_member(call: Call, pk: int) -> Member:
    """Change a clearing member."""
    with amended(Member.objects.all(), pk, call.body) as firm:
        return firms.update_firm(
            **call.by, firm=firm, name=firm.name, email=firm.email, active=firm.active
        )
