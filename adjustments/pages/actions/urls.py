from django.urls import path

from adjustments.pages.actions import detail, entering, lateness, listing, notes, sign_off, steps

app_name = "actions"
urlpatterns = [
    path("", listing.action_list, name="list"),
    path("new/", entering.new, name="new"),
    path("<int:pk>/", detail.detail, name="detail"),
    path("<int:pk>/revisions/", detail.revisions, name="revisions"),
    path("<int:pk>/series/<slug:kind>/", detail.series, name="series"),
    path("<int:pk>/edit/", entering.edit, name="edit"),
    path("<int:pk>/follow-up/", entering.follow_up, name="follow_up"),
    path("<int:pk>/amend/", entering.amend, name="amend"),
    path("<int:pk>/book/", lateness.choose_book, name="choose_book"),
    path("<int:pk>/sign-off/", sign_off.sign_off, name="sign_off"),
    path("<int:pk>/submit/", steps.submit, name="submit"),
    path("<int:pk>/withdraw/", steps.withdraw, name="withdraw"),
    path("<int:pk>/discard/", steps.discard, name="discard"),
    path("<int:pk>/retry/", steps.retry, name="retry"),
    path("<int:pk>/cancel/", steps.cancel, name="cancel"),
    path("<int:pk>/reverse/", steps.reverse_action, name="reverse"),
    path("<int:pk>/comments/", notes.comment, name="comment"),
    path("<int:pk>/documents/", notes.attach, name="attach"),
    path("<int:pk>/documents/<int:attachment_pk>/", detail.attachment, name="attachment"),
    path("<int:pk>/figures/", notes.add_figure, name="add_figure"),
    path("<int:pk>/figures/<int:figure_pk>/remove/", notes.remove_figure, name="remove_figure"),
]
