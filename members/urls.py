from django.urls import path

from members.pages import account, entry, firms, trail, users

app_name = "members"
urlpatterns = [
    path("login/", entry.login, name="login"),
    path("login/verify/", entry.verify, name="verify"),
    path("logout/", entry.logout, name="logout"),
    path("language/", entry.language, name="language"),
    path("password/reset/", entry.reset_password, name="reset_password"),
    path("password/set/<uidb64>/<token>/", entry.SetPassword.as_view(), name="set_password"),
    path("account/", account.account, name="account"),
    path("account/password/", account.change_password, name="change_password"),
    path("account/authenticator/", account.enrol, name="enrol"),
    path(
        "account/authenticator/remove/", account.remove_authenticator, name="remove_authenticator"
    ),
    path("account/recovery-codes/", account.renew_recovery_codes, name="recovery_codes"),
    path("account/tokens/new/", account.new_token, name="new_token"),
    path("account/tokens/revoke/", account.revoke_token, name="revoke_token"),
    path("users/", users.user_list, name="users"),
    path("users/new/", users.new_user, name="new_user"),
    path("users/<int:pk>/", users.edit_user, name="user"),
    path("users/<int:pk>/help/", users.help_user, name="help_user"),
    path("approvers/", users.approver_list, name="approvers"),
    path("approvers/proposals/<int:pk>/", users.decide_approver, name="decide_approver"),
    path("members/", firms.firm_list, name="firms"),
    path("members/new/", firms.edit_firm, name="new_firm"),
    path("members/<int:pk>/", firms.edit_firm, name="firm"),
    path("audit/", trail.trail, name="audit"),
]
